# As shortest-of-four.yaml, but a tie goes to the first of the shortest queues. The servers are alike, so the class's figures are the same.
stations:
  s0: {}
  s1: {}
  s2: {}
  s3: {}
classes:
  req:
    arrival_rate: 3.2
    service: {s0: 1, s1: 1, s2: 1, s3: 1}
    routing:
      start:
        s0: 's0 <= min(s1, s2, s3)'
        s1: 's1 < s0 and s1 <= min(s2, s3)'
        s2: 's2 < min(s0, s1) and s2 <= s3'
        s3: 's3 < min(s0, s1, s2)'
