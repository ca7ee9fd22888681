<template>
  <main>
    <HelloCard />
    <ClockCard />
    <NotesCard />
    <ShopCard />
    <AccountCard />
    <StatusCard />
    <HandlerCard />
  </main>
</template>
