// graphql-js makes several promises for each position that waits, and again for each object and list above it.
// A `Pending` stands for such a chain. It has a single listener, and tells it at once.
//
// Which errors are reported depends on the order in which they reach a nullable position. So once one is under way,
// each link of the chain takes its microtask after all, and every race ends as it does in graphql-js.
import type { GraphQLError, GraphQLResolveInfo, ResponsePath } from 'graphql'
import { locateError } from './errors'
import type { Field, Shape } from './plan'
import type { State } from './state'
import { recordError } from './state'

type Key = string | number

interface Listener {
  onValue: (value: unknown, key: Key) => void
  onError: (error: unknown) => void
}

/** A value that is not complete yet. */
export class Pending implements Listener {
  // Declared and not initialized, since Nitro's target turns class fields into calls of `defineProperty`.
  declare private readonly state: State
  declare private listener: Listener | undefined
  /** Its place in the listener's object or list. */
  declare private key: Key
  /** The object or list whose members it waits for. Without one, it passes on the single value that it hears of. */
  declare private readonly container: Record<Key, unknown> | undefined
  declare private remaining: number
  /** Set where it is the value of a field or an item, at which errors are handled. */
  declare private field: Field | undefined
  declare private shape: Shape | undefined
  declare private path: ResponsePath | undefined
  /** How it ends, however its members do. */
  declare private doom: { error: unknown } | undefined

  constructor(state: State, container?: object) {
    this.state = state
    this.listener = undefined
    this.key = 0
    this.container = container as Record<Key, unknown> | undefined
    this.remaining = 0
    this.field = this.shape = this.path = undefined
    this.doom = undefined
  }

  /** Waits for one more member, or for the single value. */
  waitFor(other: Pending, key: Key = 0): this {
    other.listener = this
    other.key = key
    this.remaining++
    return this
  }

  handleErrorsAt(field: Field, shape: Shape, path: ResponsePath): this {
    this.field = field
    this.shape = shape
    this.path = path
    return this
  }

  /** For an object whose non-null field has thrown. The fields that are under way finish first. */
  failAfterwards(error: unknown): this {
    this.state.hasFailed = true
    this.doom = { error }
    return this
  }

  toPromise(): Promise<unknown> {
    return new Promise((onValue, onError) => this.listener = { onValue, onError })
  }

  onValue(value: unknown, key: Key): void {
    const { container } = this
    if (container === undefined) return this.resolve(value)
    container[key] = value
    if (--this.remaining === 0) this.resolve(container)
  }

  onError(error: unknown): void {
    // Only the first counts. Later values take the count further from zero.
    if (this.remaining < 0) return
    this.remaining = -1
    this.reject(error)
  }

  resolve(value: unknown): void {
    if (!this.state.hasFailed) this.listener?.onValue(value, this.key)
    else if (this.doom) this.reject(this.doom.error)
    else this.resolveAfter(this.turnsToEnd(), value)
  }

  reject(error: unknown): void {
    this.state.hasFailed = true
    afterTurns(this.turnsToEnd(), () => this.handle(this.doom ? this.doom.error : error))
  }

  private handle(thrown: unknown): void {
    const { state, field, shape, path } = this
    const error = field ? locateError(state, field, path!, thrown) : thrown
    if (field && !shape!.isNonNull) {
      recordError(state, error as GraphQLError, path)
      this.resolveAfter(0, null)
    }
    else {
      afterTurns(this.turnsToListener(), () => this.listener?.onError(error))
    }
  }

  private resolveAfter(turns: number, value: unknown): void {
    afterTurns(turns + this.turnsToListener(), () => this.listener?.onValue(value, this.key))
  }

  /** graphql-js has one more promise each to build an object, to throw afterwards, and to handle errors. */
  private turnsToEnd(): number {
    const isObject = this.container !== undefined && !Array.isArray(this.container)
    return Number(isObject) + Number(!!this.doom) + Number(!!this.field)
  }

  /** A real promise takes that turn by itself. */
  private turnsToListener(): number {
    return this.listener instanceof Pending ? 1 : 0
  }
}

const nextTurn = Promise.resolve()

function afterTurns(turns: number, callback: () => void): void {
  if (turns === 0) callback()
  else nextTurn.then(() => afterTurns(turns - 1, callback))
}

/** Has a container's `Pending`, which is made for the first, wait for a member. */
export function join(state: State, joined: Pending | undefined, container: object, key: Key, member: Pending): Pending {
  return (joined ?? new Pending(state, container)).waitFor(member, key)
}

/** Goes on with a settled value. The others are passed along, so that compiled code needs no closure for them. */
type Continuation = (value: unknown, state: State, info?: GraphQLResolveInfo, path?: ResponsePath) => unknown

/** `promise.then(next)`, where `next` may give a `Pending`. Nothing goes on once the run's signal has aborted. */
export function after(
  state: State,
  promise: PromiseLike<unknown>,
  next: Continuation,
  info?: GraphQLResolveInfo,
  path?: ResponsePath,
): Pending {
  const pending = new Pending(state)
  function onValue(value: unknown): void {
    if (state.signal?.aborted) return
    let result: unknown
    try {
      result = next(value, state, info, path)
    }
    catch (error) {
      return pending.reject(error)
    }
    if (result instanceof Pending) pending.waitFor(result)
    else pending.resolve(result)
  }
  toNative(promise).then(onValue, error => pending.reject(error))
  return pending
}

/** Another thenable may call back at once, before anything listens. */
function toNative(promise: PromiseLike<unknown>): Promise<unknown> {
  return promise instanceof Promise ? promise : new Promise((resolve, reject) => promise.then(resolve, reject))
}
