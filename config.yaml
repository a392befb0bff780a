# Every option with its default. docs/reference/workflow.md has the details.

instance_folder: resources/instances  # drop your files here

# Real Iberian days to download and clear, none by default. Bids are public after about 90 days.
# omie: {from: 2025-06-01, to: 2025-06-30}
# omie_source: https://www.omie.es  # or a mirror
# french_source: https://api.energy-charts.info  # French prices, for the border

# Also european_mic, min_make_whole, join and aic. On markets with minimum income bids, european
# brings european_mic with it.
rules: [chp, ip, european]
baseline: european  # the rule that the report measures the others against

engine: highs  # or pyomo, the paper's printed model
solver: highs  # the solver that the pyomo engine drives
time_limit: 300  # seconds per run; the best outcome by then is `feasible`
price_floor: -600  # EUR/MWh; prices stay within these where the bids allow
price_cap: 4000  # EUR/MWh; likewise
aic_margin: 0.0001  # MW above its dispatch that `aic` leaves to a losing bid

rule_options: {}  # any of the six above for one rule, as in {european: {time_limit: 60}}

threads: 2  # at most, for `european` on markets of 200 blocks or more
retries: 2  # new starts of a killed job, each with twice the memory on a cluster
strict: false  # true: exit with an error if a run failed or ran out of time
paper_source: https://github.com/madanim/dam_comp  # for the `paper` target; or a clone, folder or zip

# What if: named variants of the markets, none by default. A list of numbers makes a sweep.
# docs/reference/scenarios.md has the details.
scenarios:
  load:  # IP prices jump as load grows; convex hull prices hardly move
    instances: [example-scarf]  # names, or patterns such as omie-*; default: all
    rules: [chp, ip]  # default: the rules above
    demand_scale: [0.86, 0.88, 0.9, 0.92, 0.94, 0.96, 0.98, 1, 1.02]
  overbidding:  # it pays at once under ip, later under chp, and never under european
    instances: [example-overbidding]
    who: {unit: Coal}  # also bid, technology, owner, zone and side; names, patterns or lists
    markup: [0.1, 0.2, 0.3, 0.4]  # sellers ask this share more, and buyers offer this share less
  # no-nuclear:
  #   instances: [omie-1990-01-15]  # real days need OMIE's list of units beside them
  #   who: {technology: Nuclear}
  #   quantity_scale: 0  # times their quantities; 0 removes them
  # battery:
  #   instances: [omie-*]
  #   add: resources/additions/battery  # tidy tables that join each market; or a list of folders
  # stress:
  #   ramps: false  # drop all ramp limits
  #   demand_scale: 1.1  # times buyers' quantities; storage stays as it is
  #   capacity_scale: 0.5  # times line capacities and flow-based margins
  #   fixed_cost_scale: 2  # times fixed costs
  #   min_ratio: 1  # in place of the minimum acceptance ratio of blocks and complex bids
