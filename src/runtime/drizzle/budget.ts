import type { GraphQLError } from 'graphql'
import { limitExceeded } from './errors'

export const DEFAULT_MAX_ROWS = 100_000

/** Rows alone do not bound a reply, since aliases can give each row a hundred values. */
const VALUES_PER_ROW = 20
/** What a field counts. A relation costs a look-up even when it is empty, and the user's code costs some promises. */
export const VALUES = { column: 1, relation: 5, usersCode: 10, awaitedRelation: 25 }

/** What each part of a filter adds to its size. A relation is a subquery, which is costly to plan. */
export const FILTER_SIZES = { listItem: 1, condition: 3, relation: 150 }
const CHARACTERS_PER_UNIT = 100
const MAX_FILTER_SIZE = 30_000

/** What one operation may still take from one source. Once it is past a limit, it gets nothing more. */
export interface Budget {
  rowsLeft: () => number
  fits: (rows: number, values: number) => boolean
  /** Counts rows that are produced, each with this many values. */
  spendRows: (rows: number, values: number) => void
  spendOnFilter: (size: number, operand?: unknown) => void
  /** Gives a function that takes back what is spent from now on. */
  checkpoint: () => () => void
  /**
   * Runs a task that produces at most `worstCase` rows. Tasks run side by side while their worst cases fit together,
   * and otherwise one by one, so that a hundred aliases do not each start on the whole budget.
   */
  schedule: <Value>(worstCase: number, task: () => Promise<Value>) => Promise<Value>
}

export function createBudget(maxRows: number): Budget {
  const maxValues = VALUES_PER_ROW * Math.max(maxRows, DEFAULT_MAX_ROWS)
  let spent = { rows: 0, values: 0 }
  let filterSize = 0
  let refusal: GraphQLError | undefined

  const rowsLeft = (): number => maxRows - spent.rows
  const fits: Budget['fits'] = (rows, values) => rows <= rowsLeft() && spent.values + values <= maxValues

  function refuse(message: string): never {
    throw refusal ??= limitExceeded(message)
  }

  function spendRows(rows: number, values: number): void {
    spent.rows += rows
    spent.values += rows * values
    if (spent.rows > maxRows) refuse(`The operation reaches too many rows. The limit \`maxRows\` is ${maxRows}.`)
    if (spent.values > maxValues) {
      refuse(`The operation selects too many fields of too many rows. \`maxRows\` allows ${maxValues} values.`)
    }
  }

  function spendOnFilter(size: number, operand?: unknown): void {
    const length = typeof operand === 'string' || operand instanceof Uint8Array ? operand.length : 0
    filterSize += size + Math.floor(length / CHARACTERS_PER_UNIT)
    if (filterSize > MAX_FILTER_SIZE) {
      refuse('The filters of this operation are too large together. Each alias counts again.')
    }
  }

  function checkpoint(): () => void {
    const before = { ...spent }
    return () => void (spent = before)
  }

  let running = 0
  let reserved = 0
  const waiting: { worstCase: number, start: () => void }[] = []

  function startWaiting(): void {
    for (let next = waiting[0]; next && (!running || reserved + next.worstCase <= rowsLeft()); next = waiting[0]) {
      waiting.shift()
      running++
      reserved += next.worstCase
      next.start()
    }
  }

  async function schedule<Value>(unbounded: number, task: () => Promise<Value>): Promise<Value> {
    const worstCase = Math.min(unbounded, maxRows + 1)
    await new Promise<void>((start) => {
      waiting.push({ worstCase, start })
      startWaiting()
    })
    try {
      if (refusal) throw refusal
      return await task()
    }
    finally {
      running--
      reserved -= worstCase
      startWaiting()
    }
  }

  return { rowsLeft, fits, spendRows, spendOnFilter, checkpoint, schedule }
}
