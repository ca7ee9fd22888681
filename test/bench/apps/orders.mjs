import { relations } from 'drizzle-orm'
import { integer, pgTable, serial, text } from 'drizzle-orm/pg-core'
import { drizzle } from 'drizzle-orm/pglite'

const customers = pgTable('customers', { id: serial().primaryKey(), name: text().notNull() })
const orders = pgTable('orders', { id: serial().primaryKey(), amount: integer().notNull(), owner: text().notNull(), customerId: integer() })
const lines = pgTable('lines', { id: serial().primaryKey(), product: text().notNull(), orderId: integer() })

export const tables = {
  customers,
  orders,
  lines,
  ordersRelations: relations(orders, ({ one, many }) => ({ customer: one(customers, { fields: [orders.customerId], references: [customers.id] }), lines: many(lines) })),
  linesRelations: relations(lines, ({ one }) => ({ order: one(orders, { fields: [lines.orderId], references: [orders.id] }) })),
}

async function open() {
  const db = drizzle({ schema: tables })
  await db.$client.exec(`
    create table customers as select id, 'Customer ' || id as name from generate_series(1, 100) id;
    create table orders as select id, id % 500 as amount, 'ada' as owner, id % 100 + 1 as "customerId" from generate_series(1, 2000) id;
    create table lines as select id, 'Product ' || id as product, (id + 2) / 3 as "orderId" from generate_series(1, 6000) id;
    alter table customers add primary key (id); alter table orders add primary key (id); alter table lines add primary key (id);
    create index on lines ("orderId", id); analyze;`)
  return db
}

let database
export const useOrders = () => database ??= open()
