# A shop's checkout: application threads on four cores, in front of a database with a pool of connections.
# A thread is kept while its query runs, as with JDBC or ADO.NET.
# Too few connections leave threads waiting, and too many slow the database down.
# docs/sizing-guide.md chooses both pool sizes.
#
#   poise solve examples/checkout-service.yaml
#   poise limit examples/checkout-service.yaml --of load
#   poise report examples/checkout-service.yaml --out checkout.html
name: Checkout service

targets:
  - classes.order.response_time < 60ms
  - classes.order.p99 < 250ms

parameters:
  load: 100/s
  threads: 4
  connections: 2

processors:
  app_cpu: {cores: 4}
  # Each further query that runs at once costs 4% in locks and cache misses.
  db_cpu: {cores: 4, speed: '1 / (1 + 0.04 * max(db_cpu - 1, 0))'}

stations:
  app: {servers: threads, processor: app_cpu}
  database: {servers: connections, processor: db_cpu}

# A plain time is the mean of an exponential.
operations:
  checkout:
    at: app
    steps:
      - work: 15ms
      - call: query
  query: {at: database, steps: [{work: 12ms}]}

classes:
  order: {arrival_rate: load, steps: [{call: checkout}]}
