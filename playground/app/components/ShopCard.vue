<template>
  <DemoCard class="wide" title="A remote schema, extended and paged" api="useGraphQLInfiniteQuery('Products', {}, { next })">
    <ul id="products" class="tiles">
      <li v-for="product in pages.flatMap(page => page.products.items)" :key="product.id">
        <ProductTile :product @click="look(product.id)" />
      </li>
    </ul>
    <p v-if="error" class="error">{{ error.message }}</p>
    <p v-if="latest?.latestReview?.product" id="latest" class="muted">
      The latest review gives {{ latest.latestReview.product.name }} {{ latest.latestReview.stars }} stars.
      <code>@resolve</code> joins the two.
    </p>
    <p id="chosen" class="muted">{{ chosen }}</p>
    <div class="row">
      <button id="more" :disabled="!hasNextPage || pending" @click="fetchNextPage">Load more</button>
    </div>
  </DemoCard>
</template>

<script setup lang="ts">
const { pages, hasNextPage, fetchNextPage, pending, error } = await useGraphQLInfiniteQuery('Products', {}, {
  next: ({ products }) => products.nextCursor ? { after: products.nextCursor } : null,
})

const { data: latest } = await useGraphQLQuery('LatestReview')

const chosen = ref('Products come from a second GraphQL server, and a local module adds their reviews. Choose one.')

async function look(id: string) {
  const { data, error } = await fetchGraphQLQuery('Product', { id }, { cache: { storage: 'localStorage' } })
  chosen.value = data?.product ? `${data.product.name} came from fetchGraphQLQuery, and is now in localStorage.` : error?.message ?? 'It is gone.'
}
</script>
