<template>
  <div class="shell">
    <header>
      <div>
        <h1>nuxt-graphql-<b>stitch</b></h1>
        <p>A local schema, a remote shop and a database, behind one typed endpoint.</p>
      </div>
      <nav>
        <NuxtLink to="/">Tour</NuxtLink>
        <NuxtLink to="/orders">Orders</NuxtLink>
        <a v-if="isDev" href="/api/graphql">GraphiQL</a>
        <a v-if="isDev" href="/api/graphql/devtools" target="_blank">DevTools</a>
      </nav>
    </header>
    <NuxtPage />
  </div>
</template>

<script setup lang="ts">
import './assets/main.css'

const isDev = import.meta.dev
</script>
