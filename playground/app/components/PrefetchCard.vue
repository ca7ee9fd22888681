<template>
  <DemoCard class="wide" title="Instant navigation" api="useGraphQL().prefetch('Product', { id })">
    <p class="muted">Point at a link. Its page's query is fetched then, so the click waits for nothing.</p>
    <nav id="links">
      <NuxtLink
        v-for="{ id, name } in data?.products.items"
        :key="id"
        :to="`/products/${id}`"
        @pointerenter="prefetch(id)"
        @focus="prefetch(id)"
      >
        {{ name }}<template v-if="ready.has(id)"> ✓</template>
      </NuxtLink>
    </nav>
  </DemoCard>
</template>

<script setup lang="ts">
const api = useGraphQL()
const ready = reactive(new Set<string>())
const { data } = await useGraphQLQuery('Products')

async function prefetch(id: string) {
  await api.prefetch('Product', { id })
  ready.add(id)
}
</script>
