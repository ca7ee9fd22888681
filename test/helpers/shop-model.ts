// Filters on customers and orders: a generator, and what they mean in plain JavaScript.
const TEXTS = ['Ada', 'ada', 'A%a', 'b_b', 'it\'s', '*[?]', '']
const OWNERS = ['ada', 'bob', 'eve']
const STATUSES = ['draft', 'sent', 'paid']

export function generateData({ int, pick, chance }) {
  const customers = TEXTS.map((name, index) => ({ id: index + 1, name, region: chance(0.3) ? null : pick(TEXTS) }))
  const orders = Array.from({ length: 16 }, (_, index) => ({
    id: index + 1, amount: chance(0.2) ? null : int(6), status: pick(STATUSES), ownerId: pick(OWNERS), customerId: chance(0.15) ? null : 1 + int(customers.length - 1),
  }))
  return { customers, orders }
}

export function generateFilter(random, table, depth = 0) {
  const { int, pick, chance } = random
  const inner = other => generateFilter(random, other, depth + 1)
  if (depth < 2 && chance(0.25)) return { [pick(['AND', 'OR'])]: Array.from({ length: 1 + int(2) }, () => inner(table)) }
  if (depth < 2 && chance(0.35)) return table === 'orders' ? { customer: inner('customers') } : { orders: { [pick(['some', 'every', 'none'])]: inner('orders') } }

  const column = pick(table === 'orders' ? ['id', 'amount', 'status', 'ownerId'] : ['id', 'name', 'region'])
  const value = () => ({ id: int(12), amount: int(6), status: pick(STATUSES), ownerId: pick(OWNERS) })[column] ?? pick(TEXTS)
  const kinds = ['eq', 'ne', 'inArray', 'notInArray', 'isNull', 'isNotNull', ...['id', 'amount'].includes(column) ? ['lt', 'lte', 'gt', 'gte'] : column === 'status' ? [] : ['like', 'notLike', 'ilike', 'notIlike']]
  const operator = pick(kinds)
  const operand = /null/i.test(operator)
    ? chance(0.5)
    : /array/i.test(operator) ? Array.from({ length: 1 + int(3) }, value) : /like/i.test(operator) ? pick(['a%', '%a', '_d_', 'A\\%a', 'b\\_%', '%*%', '%?%', '%[%', '%', '']) : value()
  return { [column]: { [operator]: operand } }
}

function isLike(text, pattern, flags) {
  return new RegExp(`^${pattern.replace(/\\(.)|./gs, (match, escaped) => match === '%' ? '.*' : match === '_' ? '.' : RegExp.escape(escaped ?? match))}$`, flags).test(text)
}

const OPERATORS = {
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  lt: (a, b) => a < b,
  lte: (a, b) => a <= b,
  gt: (a, b) => a > b,
  gte: (a, b) => a >= b,
  inArray: (a, list) => list.includes(a),
  notInArray: (a, list) => !list.includes(a),
  like: (a, pattern) => isLike(a, pattern),
  notLike: (a, pattern) => !isLike(a, pattern),
  ilike: (a, pattern) => isLike(a, pattern, 'i'),
  notIlike: (a, pattern) => !isLike(a, pattern, 'i'),
}

/** Whether a row matches, where relations lead only to the rows of `world`. */
export function matches(row, filter, world) {
  return Object.entries(filter).every(([key, value]) => {
    if (key === 'AND' || key === 'OR') return value[key === 'AND' ? 'every' : 'some'](part => matches(row, part, world))
    if (key === 'customer') return world.customers.some(customer => customer.id === row.customerId && matches(customer, value, world))
    const [[operator, operand]] = Object.entries(value)
    if (key === 'orders') {
      const verdicts = world.orders.filter(order => order.customerId === row.id).map(order => matches(order, operand, world))
      return { some: verdicts.includes(true), every: !verdicts.includes(false), none: !verdicts.includes(true) }[operator]
    }
    if (/null/i.test(operator)) return (row[key] === null) === (operand === (operator === 'isNull'))
    return row[key] !== null && OPERATORS[operator](row[key], operand)
  })
}
