<template>
  <DemoCard title="Sign-in and uploads" api="useGraphQLCache().clear()">
    <p id="me">{{ data?.me ? `Signed in as ${data.me}.` : 'You are a guest.' }}</p>
    <input id="file" type="file" aria-label="A file to upload" style="flex: none" @change="upload">
    <p id="upload" class="muted">{{ described?.describeFile ?? uploadError?.message ?? 'A file goes to a resolver as a variable.' }}</p>
    <div class="row">
      <button v-if="data?.me" id="sign-out" @click="signOut()">Sign out</button>
      <button v-for="name in data?.me ? [] : ['Ada', 'Grace']" :id="`sign-in-${name}`" :key="name" @click="signIn({ name })">Be {{ name }}</button>
    </div>
  </DemoCard>
</template>

<script setup lang="ts">
const { clear } = useGraphQLCache()
const { data } = await useGraphQLQuery('Me')
const { mutate: signIn } = useGraphQLMutation('SignIn', { onSuccess: clear })
const { mutate: signOut } = useGraphQLMutation('SignOut', { onSuccess: clear })
const { mutate: describe, data: described, error: uploadError } = useGraphQLMutation('DescribeFile')

function upload(event: Event) {
  const file = (event.target as HTMLInputElement).files?.[0]
  if (file) describe({ file })
}
</script>
