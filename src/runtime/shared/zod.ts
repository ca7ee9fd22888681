// `#graphql/zod` reaches zod through this file, since the app itself may not have the package.
import type { ZodObject, ZodOptional, ZodType } from 'zod'

export * from 'zod'

type Shape<Input> = {
  [Key in keyof Input]-?: object extends Pick<Input, Key>
    ? ZodOptional<ZodType<Exclude<Input[Key], undefined>, Exclude<Input[Key], undefined>>>
    : ZodType<Input[Key], Input[Key]>
}

export type InputSchema<Input> = ZodObject<Shape<Input>>
export type OneOfSchema<Input> = ZodType<Input, Input>
