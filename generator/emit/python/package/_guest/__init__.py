"""What a plugin runs on."""
