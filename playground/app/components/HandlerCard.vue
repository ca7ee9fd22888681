<template>
  <DemoCard title="A Nitro handler" api="useServerGraphQLQuery(event, 'Summary')">
    <pre id="summary">{{ data }}</pre>
    <p class="muted">/api/summary runs a private operation over both sources.</p>
  </DemoCard>
</template>

<script setup lang="ts">
const { data } = await useFetch('/api/summary')
</script>
