import { relations } from 'drizzle-orm'
import { integer, pgEnum, pgTable, serial, text } from 'drizzle-orm/pg-core'

export const status = pgEnum('order_status', ['draft', 'sent', 'paid'])

export const customers = pgTable('customers', {
  id: serial().primaryKey(),
  name: text().notNull(),
})

export const orders = pgTable('orders', {
  id: serial().primaryKey(),
  amount: integer().notNull(),
  status: status().notNull().default('draft'),
  ownerId: text('owner_id').notNull(),
  customerId: integer('customer_id').references(() => customers.id),
})

export const customersRelations = relations(customers, ({ many }) => ({ orders: many(orders) }))
export const ordersRelations = relations(orders, ({ one }) => ({ customer: one(customers, { fields: [orders.customerId], references: [customers.id] }) }))
