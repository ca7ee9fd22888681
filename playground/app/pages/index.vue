<template>
  <main>
    <HelloCard />
    <ClockCard />
    <NotesCard />
    <ShopCard />
    <PrefetchCard />
    <AccountCard />
    <StatusCard />
    <HandlerCard />
  </main>
</template>
