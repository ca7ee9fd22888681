async function open() {
  const { drizzle } = await import('drizzle-orm/pglite')
  const db = drizzle()
  await db.$client.exec(`
    create type order_status as enum ('draft', 'sent', 'paid');
    create table customers (id serial primary key, name text not null);
    create table orders (id serial primary key, amount integer not null, status order_status not null default 'draft', owner_id text not null, customer_id integer references customers);
    insert into customers (name) values ('Corner Café'), ('Harbour Hotel'), ('Night Bakery');
    insert into orders (amount, status, owner_id, customer_id) values
      (340, 'paid', 'Ada', 1), (1280, 'sent', 'Ada', 2), (95, 'draft', 'Ada', 3), (2100, 'paid', 'Alan', 2), (460, 'draft', 'Alan', 1);
  `)
  return db
}

let database: ReturnType<typeof open> | undefined

/** PostgreSQL in memory, made when the orders page first needs it. */
export function useOrdersDatabase() {
  return database ??= open()
}
