// Finds the handle of what is written among those that the build has generated.

/** The type of a handle until the build has seen its call. It is spelt so that a type error says what to do. */
export type NotGenerated = 'Not generated yet: mend its GraphQL, and save it under `nuxt dev` or run `nuxt prepare`'

export type DocumentHandle<Documents, Text> = Text extends keyof Documents ? Documents[Text] : NotGenerated

type Writable<Value> = { -readonly [Key in keyof Value]: Writable<Value[Key]> }

type Matching<Entry, Given> = Entry extends { handle: infer Handle, written: infer Written }
  ? [Given, Written] extends [Written, Given] ? Handle : never
  : never

type Find<Selections, Field, Given>
  = Field extends keyof Selections ? Matching<Selections[Field], Writable<Given>> : never

export type SelectionHandle<Selections, Field, Given>
  = [Find<Selections, Field, Given>] extends [never] ? NotGenerated : Find<Selections, Field, Given>

/** A type parameter takes unknown keys. So what the build has not passed is held against the schema's own type. */
export type Checked<Selections, Field, Given, Allowed>
  = [Find<Selections, Field, Given>] extends [never] ? Allowed : Given

export type ScalarsOf<Fields> = {
  [Field in keyof Fields]: true extends Extract<Fields[Field], boolean> ? Field : never
}[keyof Fields]
