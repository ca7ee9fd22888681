import { existsSync, readdirSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import process from 'node:process'

/** The programs that the tests run, with their Debian packages. */
export const TOOLS = {
  chromium: { commands: ['chromium', 'chromium-browser', 'google-chrome'], debian: 'chromium' },
  redis: { commands: ['redis-server'], debian: 'redis-server' },
  nginx: { commands: ['nginx'], debian: 'nginx-light' },
  postgres: { commands: ['initdb'], debian: 'postgresql' },
  // An extension has no program, so this is the file by which PostgreSQL knows it.
  postgis: { commands: ['postgis.control'], debian: 'postgresql-postgis' },
}

function inEachVersion(root, folder) {
  return existsSync(root) ? readdirSync(root).map(version => join(root, version, folder)) : []
}

export function findTool(name) {
  const postgres = [...inEachVersion('/usr/lib/postgresql', 'bin'), ...inEachVersion('/usr/share/postgresql', 'extension')]
  const directories = [...process.env.PATH.split(delimiter), '/usr/sbin', ...postgres]
  return TOOLS[name].commands.flatMap(command => directories.map(directory => join(directory, command))).find(existsSync)
}
