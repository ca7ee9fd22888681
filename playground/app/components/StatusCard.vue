<template>
  <DemoCard title="Polling and partial data" api="{ pollInterval: 2000 }">
    <p class="big">Up for {{ data?.uptime }} s</p>
    <p class="muted">One field of this query always fails, and the other still arrives:</p>
    <p id="partial" class="error">{{ error?.errors[0]?.path?.join('.') }}: {{ error?.message }}</p>
  </DemoCard>
</template>

<script setup lang="ts">
const { data, error } = await useGraphQLQuery('Status', {}, { pollInterval: 2000 })
</script>
