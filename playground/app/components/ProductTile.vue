<template>
  <button class="tile">
    <span>{{ product.emoji }}</span>
    <span>{{ product.name }} <small>€{{ (product.price / 100).toFixed(2) }} · {{ rating }}</small></span>
  </button>
</template>

<script setup lang="ts">
import type { ProductTileFragment } from '#graphql/operations'

graphql(`
  fragment ProductTile on Product {
    id
    name
    emoji
    price
    reviews {
      stars
    }
  }
`)

const { product } = defineProps<{ product: ProductTileFragment }>()

const rating = computed(() => {
  const { reviews } = product
  const total = reviews.reduce((sum, { stars }) => sum + stars, 0)
  return reviews.length ? `★ ${(total / reviews.length).toFixed(1)} (${reviews.length})` : 'no reviews'
})
</script>
