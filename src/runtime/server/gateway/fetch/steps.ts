// Groups fields into steps, and puts the steps in order.
import type { SelectionSetNode } from 'graphql'
import type { MergeStep, Place, Position, Slot, Step } from './plan'
import { Unplannable } from './plan'
import { EMPTY } from './printed'
import type { Service } from './service'
import type { Supplier } from './suppliers'

export function emptyStep(service: Service, place: Place): Omit<Step, 'kind'> {
  return { service, place, slots: [], after: new Set(), level: 0, selection: EMPTY, directives: EMPTY }
}

/** The fields of one entry share a step, unless one of them needs what the others lead to. */
export function addSteps(place: Place, slots: (Slot & { supplier: Supplier })[]): void {
  const suppliers = new Map<Slot, Supplier>(slots.map(slot => [slot, slot.supplier]))
  const underWay = new Set<Slot>()

  function stepOf(slot: Slot): Step | undefined {
    const { service, entry, join, definition } = suppliers.get(slot)!
    if (slot.step || !(entry || join)) return slot.step
    if (underWay.has(slot)) throw new Unplannable(`"${place.typeName}.${slot.node.name.value}" requires itself`)
    underWay.add(slot)

    const needs = [entry?.keySet, join?.atSet, slot.inputSet].flatMap(set => set ? place.needs.get(set)! : [])
    const before = needs.flatMap(need => stepOf(need.slot) ?? [])
    const canTakeIt = (step: Step): step is MergeStep =>
      step.kind === 'merge' && step.entry === entry && !before.some(other => dependsOn(other, step))
    const step: Step = join
      ? { ...emptyStep(service, place), kind: 'join', join, definition, keyMark: Symbol('key') }
      : place.steps.find(canTakeIt) ?? { ...emptyStep(service, place), kind: 'merge', entry: entry!, parts: new Map() }

    if (!step.slots.length) place.steps.push(step)
    step.slots.push(slot)
    for (const other of before) step.after.add(other)
    return slot.step = step
  }
  slots.forEach(stepOf)
}

function dependsOn(step: Step, other: Step): boolean {
  return step === other || [...step.after].some(earlier => dependsOn(earlier, other))
}

/** All the steps from the first on, by level. Each comes after those that supply its objects and their keys. */
export function orderSteps(first: Step): Step[] {
  const steps = new Set([first])
  const linked = new Map<Position, Set<Step>>()

  function link(position: Position | undefined, supplier: Step): void {
    if (!position || linked.get(position)?.has(supplier)) return
    linked.set(position, (linked.get(position) ?? new Set<Step>()).add(supplier))
    for (const place of position.places.values()) {
      for (const step of place.steps) {
        steps.add(step)
        step.after.add(supplier)
        for (const set of requiredBy(step)) waitForNeeds(step, place, set)
      }
      for (const slot of place.slots) link(slot.below, slot.step ?? supplier)
    }
  }
  link(first.slots[0]!.below, first)

  const levelled = new Set<Step>()
  function levelOf(step: Step): number {
    if (levelled.has(step)) return step.level
    if (step.level < 0) throw new Unplannable(`the keys of "${step.place.typeName}" require each other`)
    step.level = -1
    step.level = Math.max(-1, ...[...step.after].map(levelOf)) + 1
    levelled.add(step)
    return step.level
  }
  steps.forEach(levelOf)
  return [...steps].sort((a, b) => a.level - b.level)
}

function requiredBy(step: Step): SelectionSetNode[] {
  if (step.kind === 'root') return []
  const sets = step.kind === 'join' ? [step.join.atSet] : [step.entry.keySet, ...step.slots.map(slot => slot.inputSet)]
  return sets.filter(set => !!set)
}

function waitForNeeds(step: Step, place: Place, set: SelectionSetNode): void {
  for (const { slot, sets } of place.needs.get(set) ?? []) {
    if (slot.step) step.after.add(slot.step)
    for (const inner of slot.below?.places.values() ?? []) {
      for (const innerSet of sets) waitForNeeds(step, inner, innerSet)
    }
  }
}
