<template>
  <DemoCard title="A query" api="useGraphQLQuery('Hello', { name })">
    <p id="hello" class="big">{{ data?.hello }}</p>
    <p class="muted">Rendered on the server. It follows the input, and caches each answer for a minute.</p>
    <div class="row">
      <input id="name" v-model="name" placeholder="Your name" aria-label="Your name">
    </div>
  </DemoCard>
</template>

<script setup lang="ts">
const name = ref('')
const { data } = await useGraphQLQuery('Hello', { name }, { cache: { ttl: 60_000 } })
</script>
