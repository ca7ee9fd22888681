<template>
  <DemoCard title="A subscription" api="useGraphQLSubscription('Time')">
    <p id="time" class="big">{{ data ? new Date(data.time).toLocaleTimeString() : '–' }}</p>
    <p class="muted">The server's clock, over server-sent events. The stream is {{ status }}.</p>
    <div class="row">
      <button v-if="status === 'open'" @click="stop">Stop</button>
      <button v-else @click="start">Start</button>
    </div>
  </DemoCard>
</template>

<script setup lang="ts">
const { data, status, start, stop } = useGraphQLSubscription('Time')
</script>
