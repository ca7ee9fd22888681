<template>
  <section class="card">
    <header>
      <h2>{{ title }}</h2>
      <code>{{ api }}</code>
    </header>
    <slot />
  </section>
</template>

<script setup lang="ts">
defineProps<{ title: string, api: string }>()
</script>
