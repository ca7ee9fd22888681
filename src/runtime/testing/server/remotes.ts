// Answers the gateway's calls from the stubs. The remote's middleware runs around this, as around the network.
import type { ASTNode, GraphQLFieldResolver, GraphQLSchema, NameNode } from 'graphql'
import { buildASTSchema, graphql, Kind, parse, visit } from 'graphql'
import { memoizeByIdentity } from '../../server/core/memoize'
import type { RemoteDefinition } from '../../server/gateway/definition'
import { parseMultipart } from '../../server/http/multipart'
import type { RemoteHost } from '../../server/remote/definition'
import type { Incoming } from '../../server/remote/exchange'
import { fromResponse } from '../../server/remote/exchange'
import { Failure, toFailure } from '../../server/remote/failure'
import type { RemoteRequest } from '../../server/remote/middleware'
import { asSent } from '../../shared/as-sent'
import { encodeForm } from '../../shared/multipart'
import type { Variables } from '../../shared/wire'
import { isFault } from '../faults'
import { current } from './current'
import options from '#graphql-stitch/options'

export const standIn: RemoteHost['standIn'] = async (remote, { url, fetchOptions }) => {
  const { name } = remote
  const stub = current.getStore()?.remotes?.[name]
  if (!stub) throw refuse(`Remote "${name}" was called, and has no stub. Pass \`remotes: { ${name}: { … } }\`.`)

  if (typeof stub === 'function') {
    const ask = async (): Promise<Incoming> => fromResponse(await stub(url, fetchOptions))
    // `fetch` itself rejects with a TypeError.
    return ask().catch((error) => {
      throw error?.name === 'AssertionError' ? refuseFaulty(name, error) : toFailure(error)
    })
  }
  if (!('sdl' in remote)) throw refuse(`The stub of subgraph "${name}" must be a function like \`fetch\`.`)
  return execute(remote as RemoteDefinition, stub, fetchOptions)
}

function refuse(problem: string): Failure {
  current.getStore()?.problems.add(problem)
  return new Failure('REMOTE_CANCELLED', problem)
}

function refuseFaulty(remote: string, fault: Error): Failure {
  return refuse(`The stub of remote "${remote}" has failed. ${fault.message}`)
}

async function execute(
  remote: RemoteDefinition,
  rootValue: object,
  { body, headers }: RemoteRequest['fetchOptions'],
): Promise<Incoming> {
  const fieldResolver: GraphQLFieldResolver<Record<string, unknown>, unknown> = (parent, args, _, info) => {
    const isMissing = !info.path.prev && !(info.fieldName in parent)
    if (isMissing) throw refuse(`The stub of remote "${remote.name}" has no field "${info.fieldName}".`)
    const field = parent[info.fieldName]
    // graphql-js makes objects with no prototype, which a strict comparison would tell from the test's.
    return typeof field === 'function' ? field.call(parent, asSent(args), { headers }) : field
  }
  const { query: source, variables: variableValues } = await readParams(body)
  const schema = ownSchemaOf(remote)
  const result = await graphql({ schema, source, variableValues, rootValue, fieldResolver })
  const fault = result.errors?.map(({ originalError }) => originalError).find(isFault)
  if (fault) throw refuseFaulty(remote.name, fault)
  return { status: 200, headers: { 'content-type': 'application/json' }, text: JSON.stringify(result) }
}

async function readParams(body: RequestInit['body']): Promise<{ query: string, variables?: Variables }> {
  if (typeof body === 'string') return JSON.parse(body)
  const { bytes, type } = await encodeForm(body as FormData)
  return await parseMultipart(Buffer.from(bytes), type, options.limits) as { query: string }
}

/** The gateway knows the remote's schema in the names that it shows. */
const ownSchemaOf = memoizeByIdentity(({ sdl, renames }: RemoteDefinition): GraphQLSchema => {
  const types = new Map(Object.entries(renames?.types ?? {}))
  const fields = new Map(Object.entries(renames?.fields ?? {}))
  const renamed = <Node extends { name: NameNode }>(node: Node, value: string | undefined): Node =>
    value ? { ...node, name: { ...node.name, value } } : node

  const document = visit(parse(sdl, { noLocation: true }), {
    leave(node: ASTNode) {
      const isType = node.kind === Kind.NAMED_TYPE || /Type(?:Definition|Extension)$/.test(node.kind)
      if (!isType || !('name' in node) || !node.name) return
      const shown = node.name.value
      const own = renamed({ ...node, name: node.name }, types.get(shown))
      if (!('fields' in node)) return own
      return { ...own, fields: node.fields?.map(field => renamed(field, fields.get(`${shown}.${field.name.value}`))) }
    },
  })
  return buildASTSchema(document, { assumeValid: true })
})
