# yaml-language-server: $schema=../catalog.schema.json

area:
  name: shop
  title: Shop
  description: >-
    The events and calculations of a shop with many tenants. Actions are detached, so a slow plugin never
    holds up a checkout, and the two that move money are durable as well. A filter gets only the value to
    change: what else it needs to know, such as the product, is in `ctx.metadata`.

# This suits the fifteen actions. Each filter asks for the stronger capability itself.
defaults:
  permissions: { handle: [events.subscribe] }

schemas:
  OrderId: { type: string, description: The order's id. }
  CustomerId: { type: string, description: The id of the customer's account. Guests have none. }
  Amount: { type: number, description: A sum of money in the shop's currency. }
  Currency: { type: string, description: The shop's currency as an ISO 4217 code such as `EUR`. }

  LineItem:
    description: One line of a cart or an order.
    fields:
      productId?: { type: string, description: The product's id. }
      sku?: { type: string, description: The stock-keeping unit of the chosen variant. }
      quantity?: { type: integer, description: How many units. }
      unitPrice?: { type: Amount, description: The price of one unit. }

  Cart:
    description: A cart and what is in it.
    fields:
      cartId: { type: string, description: The cart's id. }
      userId?: CustomerId
      items?:
        type: LineItem[]
        description: Every line of the cart.
      total?: { type: Amount, description: What the cart comes to. }

  CartTotals:
    description: What a cart comes to. A handler that changes a part must also correct `total`.
    fields:
      subtotal?: { type: Amount, description: The sum of the lines. }
      discount?: { type: Amount, description: What is taken off the subtotal. }
      shipping?: { type: Amount, description: The cost of delivery. }
      tax?: { type: Amount, description: The tax that is added on top. }
      total: { type: Amount, description: What the customer pays. }
      currency?: Currency

  TaxResult:
    description: The tax on an order.
    fields:
      amount: { type: Amount, description: The tax to charge. }
      rate?: { type: number, description: The rate as a fraction. 0.2 is 20%. }
      jurisdiction?: { type: string, description: The country or region that levies it. }
      included?: { type: boolean, description: Whether the prices already contain it. }

  OrderMetadata:
    description: The order that a calculation is for.
    fields:
      orderId?: { type: OrderId, description: The order's id. It has none before it is placed. }
      cartId?: { type: string, description: The cart that it comes from. }
      userId?: CustomerId
      subtotal?: { type: Amount, description: What its goods come to. }
      country?: { type: string, description: The country of delivery as an ISO 3166 code such as `PT`. }

hooks:
  # Customers

  user.registered:
    kind: action
    description: A customer has created an account.
    useCases:
      - Start onboarding after a sign-up
      - Add a new customer to a CRM or a mailing list
    detached: true
    input:
      fields:
        userId: { type: CustomerId, description: The new account's id. }
        email?: { type: string, description: The address that they signed up with. }
        acceptsMarketing?: { type: boolean, description: Whether they agreed to receive offers. }
    examples:
      - input: { userId: u7, email: customer@example.com, acceptsMarketing: false }

  user.logged_in:
    kind: action
    description: A customer has signed in.
    useCases:
      - Keep a login history, or flag a suspicious session
    detached: true
    input:
      fields:
        userId: { type: CustomerId, description: The account's id. }
        method?: { type: string, description: How they proved who they are. }
    examples:
      - input: { userId: u7, method: passkey }

  # Browsing

  product.viewed:
    kind: action
    description: Someone has opened a product's page.
    useCases:
      - Build recommendations and a list of recently seen items
    detached: true
    input:
      fields:
        productId: { type: string, description: The product's id. }
        userId?: CustomerId
    examples:
      - input: { productId: mug, userId: u7 }

  search.performed:
    kind: action
    description: Someone has searched the shop. Searches with no result show what the range lacks.
    useCases:
      - Report popular queries, and those that find nothing
    detached: true
    input:
      fields:
        query: { type: string, description: The words as they were typed. }
        resultCount?: { type: integer, description: How many products matched. }
        userId?: CustomerId
    examples:
      - input: { query: enamel mug, resultCount: 3 }

  # Carts

  cart.updated:
    kind: action
    description: A line of a cart was added, changed or removed. The input is the cart afterwards.
    useCases:
      - Suggest an upsell when an item goes into the basket
    detached: true
    input: Cart
    examples:
      - input:
          cartId: c31
          items: [{ productId: mug, sku: MUG-BLUE, quantity: 2, unitPrice: 12.5 }]
          total: 25

  cart.abandoned:
    kind: action
    description: A cart with something in it has lain untouched for longer than the shop allows.
    useCases:
      - Win back a shopper with a reminder about an unfinished checkout
    detached: true
    input: Cart
    examples:
      - input: { cartId: c31, userId: u7, total: 25 }

  # Orders

  order.placed:
    kind: action
    description: A customer has completed the checkout. The order may not be paid yet.
    useCases:
      - Confirm a new purchase
      - Record a sale or a conversion
    detached: true
    input:
      fields:
        orderId: OrderId
        userId?: CustomerId
        items?:
          type: LineItem[]
          description: What was ordered.
        total?: { type: Amount, description: What the customer owes. }
        currency?: Currency
    examples:
      - input:
          orderId: o1001
          userId: u7
          items: [{ productId: mug, sku: MUG-BLUE, quantity: 2, unitPrice: 12.5 }]
          total: 34.9
          currency: EUR

  order.paid:
    kind: action
    description: >-
      An order is paid in full and can be fulfilled. A handler that fails is tried again, so it must cope
      with seeing the same order twice.
    useCases:
      - Issue an invoice or a receipt
      - Start fulfilment in the warehouse
    detached: true
    durable: true
    input:
      fields:
        orderId: OrderId
        paymentId?: { type: string, description: The payment that settled it. }
        amount?: { type: Amount, description: What was paid. }
        currency?: Currency
    examples:
      - input: { orderId: o1001, paymentId: pay88, amount: 34.9, currency: EUR }

  order.shipped:
    kind: action
    description: An order has been handed to the carrier.
    useCases:
      - Give the customer a link to track the parcel
    detached: true
    input:
      fields:
        orderId: OrderId
        carrier?: { type: string, description: Who is delivering it. }
        trackingNumber?: { type: string, description: The carrier's number for the parcel. }
    examples:
      - input: { orderId: o1001, carrier: post, trackingNumber: PT0042 }

  order.delivered:
    kind: action
    description: The carrier reports that an order has arrived.
    useCases:
      - Ask for a review once the parcel is there
    detached: true
    input:
      fields:
        orderId: OrderId
        deliveredAt?: { type: date-time, description: When it arrived. }
    examples:
      - input: { orderId: o1001, deliveredAt: "2026-03-05T14:20:00Z" }

  order.cancelled:
    kind: action
    description: An order was called off before it shipped. Any repayment follows as `order.refunded`.
    useCases:
      - Release reserved stock when a purchase is cancelled
    detached: true
    input:
      fields:
        orderId: OrderId
        reason?: { type: string, description: Why it was called off. }
    examples:
      - input: { orderId: o1002, reason: Ordered by mistake }

  order.refunded:
    kind: action
    description: >-
      All or part of an order's price was paid back. A handler that fails is tried again, so it must cope
      with seeing the same refund twice.
    useCases:
      - Book a credit note for returned money or goods
    detached: true
    durable: true
    input:
      fields:
        orderId: OrderId
        refundId?: { type: string, description: Tells one refund of an order from another. }
        amount?: { type: Amount, description: What was paid back. }
        currency?: Currency
        reason?: { type: string, description: Why it was paid back. }
    examples:
      - input: { orderId: o1001, refundId: r5, amount: 12.5, currency: EUR, reason: One mug was chipped }

  # Payments and stock

  payment.succeeded:
    kind: action
    description: The payment provider has accepted a charge. An order may take several.
    useCases:
      - Reconcile transactions with accounting
    detached: true
    input:
      fields:
        paymentId: { type: string, description: The payment's id. }
        orderId?: OrderId
        amount?: { type: Amount, description: What was charged. }
        currency?: Currency
    examples:
      - input: { paymentId: pay88, orderId: o1001, amount: 34.9, currency: EUR }

  payment.failed:
    kind: action
    description: The payment provider has declined a charge. The customer may try again.
    useCases:
      - Ask the customer for another card
      - Watch for fraud
    detached: true
    input:
      fields:
        paymentId: { type: string, description: The payment's id. }
        orderId?: OrderId
        reason?: { type: string, description: The provider's code for what went wrong. }
    examples:
      - input: { paymentId: pay87, orderId: o1001, reason: card_expired }

  inventory.low:
    kind: action
    description: A product's stock has fallen to the level at which the shop reorders.
    useCases:
      - Restock from a supplier before an item sells out
    detached: true
    input:
      fields:
        productId: { type: string, description: The product's id. }
        sku?: { type: string, description: The variant that is running out. }
        remaining?: { type: integer, description: How many units are left. }
        threshold?: { type: integer, description: The level at which the shop reorders. }
    examples:
      - input: { productId: mug, sku: MUG-BLUE, remaining: 4, threshold: 5 }

  # Filters

  product.price:
    kind: filter
    description: Change the price at which a product is offered. The product is in `ctx.metadata`.
    useCases:
      - Run a sale or discount a product
      - Offer wholesale or loyalty pricing
    permissions: { handle: [events.filter] }
    input: { type: number, description: The price of one unit in the shop's currency. }
    metadata:
      fields:
        productId?: { type: string, description: The product's id. }
        sku?: { type: string, description: The stock-keeping unit of the chosen variant. }
        userId?: CustomerId
    examples:
      - description: A handler takes a fifth off.
        input: 12.5
        output: 10

  cart.total:
    kind: filter
    description: Change what a cart comes to, such as to apply a voucher. The cart is in `ctx.metadata`.
    useCases:
      - Take a promo code, a coupon or a gift card off the basket
    permissions: { handle: [events.filter] }
    input: CartTotals
    metadata:
      fields:
        cartId?: { type: string, description: The cart's id. }
        userId?: CustomerId
    examples:
      - input: { subtotal: 25, discount: 0, shipping: 4.9, tax: 5, total: 34.9 }
        output: { subtotal: 25, discount: 5, shipping: 4.9, tax: 4, total: 28.9 }

  order.shipping_cost:
    kind: filter
    description: Change what an order costs to deliver. The order is in `ctx.metadata`.
    useCases:
      - Offer free or flat-rate delivery
      - Charge postage by weight or destination
    permissions: { handle: [events.filter] }
    input: { type: number, description: The cost of delivery in the shop's currency. }
    metadata: OrderMetadata
    examples:
      - description: A handler grants free delivery.
        input: 4.9
        output: 0

  order.tax_amount:
    kind: filter
    description: Change the tax on an order. The order and its country are in `ctx.metadata`.
    useCases:
      - Work out sales tax, VAT or GST by region
      - Exempt business customers from tax
    permissions: { handle: [events.filter] }
    input: TaxResult
    metadata: OrderMetadata
    examples:
      - input: { amount: 5, rate: 0.2 }
        output: { amount: 5.75, rate: 0.23, jurisdiction: PT }

  email.subject:
    kind: filter
    description: Change the subject of an email to a customer. The template's name is in `ctx.metadata`.
    useCases:
      - Personalize or A/B test subject lines
    permissions: { handle: [events.filter] }
    input: { type: string, description: The subject line. }
    metadata:
      fields:
        template?: { type: string, description: The template's name such as `order-shipped`. }
        orderId?: { type: OrderId, description: The order that the email is about. }
    examples:
      - input: Your order has shipped
        output: Your order has shipped and should arrive on Thursday
