# What the program behind tadss-2015 and accelerated-factors seems to have done. Its code is not available,
# so all of this is inferred, and is fitted to the published counts. Pairs are iterations/evaluations.

sigma of 1e-6:
  methods: [TADSS, ADSS]
  sigma: 1e-6
  evidence: strong
  tried: 6
  why: >-
    1e-4 is printed. Five counts of three or four digits are exact at 1e-6, and all five miss at 8e-7 and at 1.2e-6.

sigma of 1e-4 in the second search:
  methods: ADSS
  second_sigma: 1e-4
  evidence: strong
  tried: 2
  why: This is the printed value. With 1e-6 here too, seven exact counts are lost.

backtracking on an infinite slope:
  methods: [TADSS, ADSS]
  infinite_slope: backtrack
  evidence: strong
  tried: 3
  why: A plain loop goes on until sigma t underflows. It gives ADSS's 34/4844 on Raydan 1.

phi as a / gamma + (1 - a):
  methods: TADSS
  form: split
  evidence: strong
  tried: 5
  why: The printed form cancels to 0 when gamma is huge. This one gives 1455/4567 on POWER.

Diagonal 1 from 0:
  methods: [TADSS, ADSS]
  function: Diagonal 1
  start: 0
  evidence: strong
  tried: 57
  why: The start 1/n is 0 as a quotient of integers. It gives ADSS's 37/1448.

Diagonal 9 without its last term:
  methods: ADSS
  function: Diagonal 9
  formula: sum(exp(x[i]) - i*x[i], i = 1..n)
  start: 1
  evidence: strong
  tried: 67
  why: It gives ADSS's 43/3646, but not TADSS's counts.

ENGVAL1 from 1:
  methods: [TADSS, ADSS]
  function: ENGVAL1
  start: 1
  evidence: strong
  tried: 42
  why: It gives the pairs of both methods, 70/460 and 60/290. A start at 1.1 fits too.

Generalized Quartic summed to n:
  methods: [TADSS, ADSS]
  function: Generalized Quartic
  formula: sum(x[i]^2 + (x[i+1] + x[i]^2)^2, i = 1..n)
  start: 1
  evidence: fair
  tried: 2279
  why: It reads x[n+1] as 0, and gives 70/614 and 60/250, but not SM's counts.

Diagonal 9 without its last term, for SM:
  methods: SM
  function: Diagonal 9
  formula: sum(exp(x[i]) - i*x[i], i = 1..n)
  start: 1
  evidence: weak
  tried: 2
  why: ADSS's variant brings SM's counts from 80% and more above the printed ones to 6% below them.

NONSCOMP from its minimiser:
  methods: [TADSS, SM]
  function: NONSCOMP
  start: 1
  evidence: weak
  tried: 42
  why: Any stationary start gives 10/30.

QUARTC from its minimiser:
  methods: TADSS
  function: QUARTC
  start: 1
  evidence: weak
  tried: 42
  why: Any stationary start gives 10/30.

DIXON3DQ from its minimiser:
  methods: TADSS
  function: DIXON3DQ
  start: 1
  evidence: weak
  tried: 42
  why: Any stationary start gives 10/30.

HIMMELH from -1:
  methods: [TADSS, SM]
  function: HIMMELH
  start: -1
  evidence: weak
  tried: 8416
  why: Eleven other variants fit too.

INDEF from 1:
  methods: TADSS
  function: INDEF
  start: 1
  evidence: weak
  tried: 42
  why: Sixteen of the starts that were tried fit.
