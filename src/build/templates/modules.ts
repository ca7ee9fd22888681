import type { Composed } from '../modules/compose'
import type { FoundModule } from '../modules/discover'
import type { Project } from '../project'
import type { Files } from './source-text'
import { fileSpecifier, lines, literal, runtimeSpecifier } from './source-text'

/** A module's `ModuleFiles`, as source text. `namespaceOf` gives an expression for the exports of a file. */
export function moduleLiteral({ name, path, index, sdl, resolvers }: FoundModule, { label }: Project, namespaceOf: (file: string) => string): string {
  const entries = resolvers.map(({ path, type, field }) => `{ ...${literal({ label: label(path), type, field })}, exports: ${namespaceOf(path)} }`)
  return `{ ...${literal({ name, label: label(index ?? path), sdl })}, index: ${index && namespaceOf(index)}, resolvers: [${entries.join(', ')}] }`
}

/** The selected modules, and the context's type, to which they add. */
export function moduleFiles({ selected, composed, contextModules }: Composed, project: Project): Files {
  const imports: string[] = []
  const list = selected.map(module => `  ${moduleLiteral(module, project, file => `_${imports.push(file)}`)},`)
  const context = project.contextFile ? fileSpecifier(project.contextFile) : runtimeSpecifier(project, 'server/http/nitro/default-context')
  const typed = selected.filter(module => module.index)
  // A module that the context's type depends on can run into a circle when its own functions read the context.
  const each = (helper: string): string =>
    contextModules.map(name => ` & ${helper}<GraphQLModules[${literal(name)}]>`).join('')

  return {
    'modules.js': lines(imports.map((file, index) => `import * as _${index + 1} from ${fileSpecifier(file)}`), 'export default () => [', list, ']'),
    'context.js': lines(`export { createContext } from ${context}`),
    'context.d.ts': lines(
      `import { createContext } from ${context}`,
      `import type { ContextOf, LoadersOf, SourceHandle } from ${runtimeSpecifier(project, 'server/gateway/modules/define')}`,
      'export { createContext }',
      `export type BaseContext = Awaited<ReturnType<typeof createContext>>${composed ? ` & { schemas: Record<${composed.schemaNames.map(literal).join(' | ')}, SourceHandle> }` : ''}`,
      'export interface GraphQLModules {',
      typed.map(({ name, index }) => `  ${literal(name)}: typeof import(${fileSpecifier(index!)}).default`),
      '}',
      `type Merged = BaseContext${each('ContextOf')}${typed.length ? ` & { loaders: unknown${each('LoadersOf')} }` : ''}`,
      // An interface is resolved only when it is used, which lets a module mention the type that it adds to.
      'export interface GraphQLContext extends Merged {}',
    ),
  }
}
