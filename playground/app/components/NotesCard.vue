<template>
  <DemoCard title="A mutation" api="useGraphQLMutation('AddNote')">
    <ul id="notes">
      <li v-for="note in data?.notes" :key="note.id">{{ note.text }} <span class="muted">{{ note.author }}</span></li>
    </ul>
    <p v-if="error" class="error" role="alert">{{ error.message }}</p>
    <p v-else class="muted">A note shows at once, and the list refreshes by itself. One with a “!” is refused and rolled back.</p>
    <form class="row" @submit.prevent="add">
      <input id="note" v-model="text" placeholder="Write a note" aria-label="Note" required>
      <button>{{ pending ? 'Adding…' : 'Add' }}</button>
    </form>
  </DemoCard>
</template>

<script setup lang="ts">
const text = ref('')
const { data } = await useGraphQLQuery('Notes')
const { mutate, error, pending } = useGraphQLMutation('AddNote', {
  optimistic: (cache, { text }) => cache.write('Notes', {}, ({ notes }) => ({
    notes: [...notes, { id: `new ${notes.length}`, text, author: 'sending…' }],
  })),
})

function add() {
  mutate({ text: text.value })
  text.value = ''
}
</script>
