// graphql-js makes several promises for each position that waits, and again for each object and list above it.
// These classes stand for those promises, one for one. They have a single listener, and tell it at once.
//
// Which errors are reported depends on the order in which they reach a nullable position. So once one is under way,
// each step takes a microtask, as a promise's would, and every race ends as it does in graphql-js.
import type { State } from './state'

interface Listener {
  onValue: (value: unknown, key: Key) => void
  onError: (error: unknown) => void
}

type Key = string | number

const nextMicrotask = Promise.resolve()

/** A value that is not complete yet. By itself, it passes on what it hears. */
export class Pending implements Listener {
  // Declared and not initialized, since Nitro's target turns class fields into calls of `defineProperty`.
  declare readonly state: State
  declare listener: Listener | undefined
  /** Its place in the listener's object or list. */
  declare key: Key

  constructor(state: State) {
    this.state = state
    this.listener = undefined
    this.key = 0
  }

  onValue(value: unknown, _key: Key): void {
    this.resolve(value)
  }

  onError(error: unknown): void {
    this.reject(error)
  }

  resolve(value: unknown): void {
    if (this.state.hasFailed && this.listener instanceof Pending) this.resolveLater(value)
    else this.listener?.onValue(value, this.key)
  }

  reject(error: unknown): void {
    this.state.hasFailed = true
    const { listener } = this
    if (listener instanceof Pending) nextMicrotask.then(() => listener.onError(error))
    else listener?.onError(error)
  }

  /** Makes `next` the listener, and gives it back. */
  pipe(next: Pending): Pending {
    this.listener = next
    return next
  }

  toPromise(): Promise<unknown> {
    return new Promise((onValue, onError) => this.listener = { onValue, onError })
  }

  private resolveLater(value: unknown): void {
    nextMicrotask.then(() => this.listener!.onValue(value, this.key))
  }
}

/** `promise.then(next)`, where `next` may give a `Pending`. Nothing goes on once the run's signal has aborted. */
export function after(state: State, promise: PromiseLike<unknown>, next: (value: unknown) => unknown): Pending {
  const pending = new Pending(state)
  function onValue(value: unknown): void {
    if (state.signal?.aborted) return
    let result: unknown
    try {
      result = next(value)
    }
    catch (error) {
      return pending.reject(error)
    }
    if (result instanceof Pending) result.pipe(pending)
    else pending.resolve(result)
  }
  toNative(promise).then(onValue, error => pending.reject(error))
  return pending
}

/** Another thenable may call back at once, before anything listens. */
function toNative(promise: PromiseLike<unknown>): Promise<unknown> {
  return promise instanceof Promise ? promise : new Promise((resolve, reject) => promise.then(resolve, reject))
}

/** `Promise.all`, which fills the object or list in place. */
class Join extends Pending {
  declare readonly container: Record<Key, unknown>
  declare remaining: number

  constructor(state: State, container: object) {
    super(state)
    this.container = container as Record<Key, unknown>
    this.remaining = 0
  }

  add(pending: Pending, key: Key): void {
    pending.listener = this
    pending.key = key
    this.remaining++
  }

  override onValue(value: unknown, key: Key): void {
    this.container[key] = value
    if (--this.remaining === 0) this.resolve(this.container)
  }

  override onError(error: unknown): void {
    const isFirst = this.remaining !== Infinity
    this.remaining = Infinity
    if (isFirst) this.reject(error)
  }
}

/** The list itself if none of its items waits. */
export function joinItems(state: State, items: unknown[]): unknown {
  let join: Join | undefined
  for (let index = 0; index < items.length; index++) {
    const item = items[index]
    if (item instanceof Pending) (join ??= new Join(state, items)).add(item, index)
  }
  return join ?? items
}

/** The object itself if none of its values waits. */
export function joinFields(state: State, object: Record<string, unknown>): unknown {
  let join: Join | undefined
  for (const key in object) {
    const value = object[key]
    if (value instanceof Pending) (join ??= new Join(state, object)).add(value, key)
  }
  // graphql-js takes one more step, in which it builds the object.
  return join ? join.pipe(new Pending(state)) : object
}

/** Fails with one error, however the value that it listens to ends. */
class Failure extends Pending {
  declare readonly error: unknown

  constructor(state: State, error: unknown) {
    super(state)
    this.error = error
  }

  override onValue(): void {
    this.reject(this.error)
  }

  override onError(): void {
    this.reject(this.error)
  }
}

/** For an object whose non-null field has thrown. The fields that are under way finish first. */
export function failFields(state: State, object: Record<string, unknown>, error: unknown): Pending {
  const started = joinFields(state, object)
  if (!(started instanceof Pending)) throw error
  state.hasFailed = true
  return started.pipe(new Failure(state, error))
}
