outputs: [code, catalog]
