<template>
  <main>
    <DemoCard class="wide" title="Orders, from Drizzle tables" api="selectQuery('orders', { id: true, … })">
      <p class="muted">Ada and Alan are reps, and see their own orders. Grace is an admin, and sees all. For a guest, the schema has no orders.</p>
      <UserSwitch :me="account?.me" />
      <table v-if="data" id="orders">
        <thead>
          <tr><th>Order</th><th>Customer</th><th>Rep</th><th>Status</th><th>Amount</th><th /></tr>
        </thead>
        <tbody>
          <tr v-for="order in data.orders" :key="order.id">
            <td>{{ order.id }}</td>
            <td>{{ order.customer?.name }}</td>
            <td>{{ order.ownerId }}</td>
            <td>{{ order.status }}</td>
            <td>€{{ order.amount }}</td>
            <td>
              <button v-if="order.status === 'draft'" @click="remove({ where: { id: { eq: order.id } } })">Delete</button>
            </td>
          </tr>
        </tbody>
        <tfoot>
          <tr>
            <th colspan="4">Total</th>
            <th id="total" colspan="2">€{{ total?.ordersAggregate.sum.amount ?? 0 }}</th>
          </tr>
        </tfoot>
      </table>
      <form v-if="data" class="row" @submit.prevent="add({ values: { amount, customerId: 1 } })">
        <input id="amount" v-model.number="amount" type="number" aria-label="Amount" required>
        <button>Add an order</button>
      </form>
      <p v-if="error ?? addError" class="error" role="alert">{{ (error ?? addError)?.message }}</p>
    </DemoCard>
  </main>
</template>

<script setup lang="ts">
const Orders = selectQuery('orders', { id: true, amount: true, status: true, ownerId: true, customer: { name: true } })
const Total = selectQuery('ordersAggregate', { sum: { amount: true } })
const AddOrder = selectMutation('insertIntoOrdersSingle', { id: true })
const DeleteOrder = selectMutation('deleteFromOrders', { id: true })

const amount = ref(120)
const { data: account } = await useGraphQLQuery('Me')
const enabled = () => !!account.value?.me
const [{ data, error }, { data: total }] = await Promise.all([
  useGraphQLQuery(Orders, { orderBy: { id: 'desc' } }, { enabled }),
  useGraphQLQuery(Total, {}, { enabled }),
])
const { mutate: add, error: addError } = useGraphQLMutation(AddOrder)
const { mutate: remove } = useGraphQLMutation(DeleteOrder)
</script>
