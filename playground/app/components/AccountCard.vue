<template>
  <DemoCard title="Sign-in and uploads" api="useGraphQLCache().clear()">
    <p id="me">{{ data?.me ? `Signed in as ${data.me}.` : 'You are a guest.' }}</p>
    <input id="file" type="file" aria-label="A file to upload" style="flex: none" @change="upload">
    <p id="upload" class="muted">{{ described?.describeFile ?? uploadError?.message ?? 'A file goes to a resolver as a variable.' }}</p>
    <UserSwitch :me="data?.me" />
  </DemoCard>
</template>

<script setup lang="ts">
const { data } = await useGraphQLQuery('Me')
const { mutate: describe, data: described, error: uploadError } = useGraphQLMutation('DescribeFile')

function upload(event: Event) {
  const file = (event.target as HTMLInputElement).files?.[0]
  if (file) describe({ file })
}
</script>
