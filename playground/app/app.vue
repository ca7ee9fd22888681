<template>
  <div class="shell">
    <header>
      <div>
        <h1>nuxt-graphql-<b>stitch</b></h1>
        <p>A local schema and a remote shop, behind one typed endpoint.</p>
      </div>
      <nav>
        <NuxtLink to="/">Tour</NuxtLink>
        <a v-if="isDev" href="/api/graphql">GraphiQL</a>
      </nav>
    </header>
    <NuxtPage />
  </div>
</template>

<script setup lang="ts">
import './assets/main.css'

const isDev = import.meta.dev
</script>
