<template>
  <main>
    <DemoCard title="A product" api="useGraphQLQuery('Product', { id })">
      <p v-if="data?.product" id="product" class="big">{{ data.product.emoji }} {{ data.product.name }}</p>
      <p v-else class="error">{{ error?.message ?? 'There is no such product.' }}</p>
      <p class="muted">This query has no option. It takes a prefetched result if there is one.</p>
    </DemoCard>
  </main>
</template>

<script setup lang="ts">
const id = String(useRoute().params.id)
const { data, error } = await useGraphQLQuery('Product', { id })
</script>
