# A Poise model. Try:
#   poise solve FILE                     whether the targets are met, and the long-run figures
#   poise solve FILE --set load=120/s    the same under another load
#   poise limit FILE --of load           the most load that meets the targets
#   poise report FILE --out web.html     a page to send: headroom, what binds, and what helps
name: A web tier and a database

# What the system promises. Any figure of 'poise solve --json' may be named by its path.
targets:
  - classes.request.p99 < 200ms
  - processors.cpu.utilization < 80%

# Named values, which --set overrides. A value may be an expression, and may end in a unit.
parameters:
  load: 60/s
  threads: 8

# Cores that busy servers share: with more busy servers than cores, each runs slower.
processors:
  cpu: {cores: 2}

# Pools of servers, each with a queue. Further keys:
#   capacity: the most jobs, waiting or served
#   discipline: fcfs, ps, lcfs, priority or preemptive
#   replicas: a number of copies, and balance: random, round-robin, shortest-queue or two-choices
stations:
  web: {servers: threads, processor: cpu}
  db: {servers: 2}

# An operation queues at its station for a server, and keeps it through all its steps. A time is
# the mean of an exponential. Another distribution looks like
# {distribution: lognormal, mean: 15ms, scv: 2}.
operations:
  page:
    at: web
    steps:
      - work: 15ms
      # The thread waits for the answer. A call may have a timeout, retries and a backoff.
      - call: query
  query: {at: db, steps: [{work: 10ms}]}

classes:
  request:
    # Poisson arrivals. For a fixed number of users write population: 50 and think: 2s.
    arrival_rate: load
    steps: [{call: page}]

# Long-run means of formulas of the state, so a condition gives a probability. A station's
# name stands for the jobs at it. Inside {...}, quote a formula that has a comma.
measures:
  all_threads_busy: web >= threads
