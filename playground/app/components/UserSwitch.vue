<template>
  <div class="row">
    <button v-if="me" id="sign-out" @click="signOut()">Sign out</button>
    <button v-for="name in ['Ada', 'Alan', 'Grace'].filter(name => name !== me)" :id="`sign-in-${name}`" :key="name" @click="signIn({ name })">Be {{ name }}</button>
  </div>
</template>

<script setup lang="ts">
defineProps<{ me?: string | null }>()

const { clear } = useGraphQLCache()
const { mutate: signIn } = useGraphQLMutation('SignIn', { onSuccess: clear })
const { mutate: signOut } = useGraphQLMutation('SignOut', { onSuccess: clear })
</script>
