"""The numbers that trade one kind of work against another. None can make a bound false."""

# Pricing
STRINGS_PER_AIRCRAFT = 2
ORDERS_PER_AIRCRAFT = 4  # that can be priced in the same time
ORDERS_PER_CREW = 6
BATCH = 400_000  # orders times legs, that are worth handing to another core
BATCHES_A_CORE = 2
TICK_MINUTES = 5  # the grid of the aircraft's completion bounds
CREW_TICK_MINUTES = 10
MOST_CELLS = 600_000  # beyond which its ticks are longer
GUIDED_ROUNDS = 4  # one in so many is unfiltered
UNGUIDED_WHEN_WARM = 16  # rounds; most warm solves are over by then

# The pool holds at most so many columns, besides those in a master.
POOL_BASE = 500
POOL_PER_OWNER = 10

# The simplex method. Margins are the ULDs by which a row must be broken: plain, and for a group.
SIMPLEX_MARGINS = (1e-5, 0.01)
SMOOTHING = 0.5
PULL = 1e-4  # of a flight: too little to change which basis is optimal
MOST_SIMPLEX_ROWS = 500  # beyond which the method of multipliers goes first, however few the legs
SIMPLEX_ROWS_PER_LEG = 15  # the same: rows and columns are chasing each other a minute at a time
IDLE_SOLVES = 6  # after which a column or row goes back to the pool
NEGLIGIBLE_DUAL = 1e-3
WIDE_BOX = 50.0  # the box's scale when the method of multipliers has not gone before
WIDENING = 1.3  # of a side of the box that binds
FEW_PRESSED = 3  # sides of the box, that widen even while the bound stands still
WIDENING_WHEN_STUCK = 4.0
PENALTY = 10  # for breaking a lock or a branch, in cancellations
PENALTY_GROWTH = 30
MOST_PENALTY = 1e13

# The method of multipliers
FIRST_ORDER_FROM = 150  # legs to cover; with fewer, the simplex method alone is quicker
FIRST_ORDER_MARGINS = (0.02, 0.1)
UPDATES = 8  # of the multipliers, between rounds of pricing
SWEEPS = 3  # over the owners, between updates
NEAR = 2.0  # usual widths; a path that is dearer than its owner's best by less joins the master
DUAL_RATE = 2.5  # at first, and while pricing keeps finding much
MOST_RATE = 8.0
RATE_POWER = 0.25  # of the factor on a dual's width
CARGO_RATE = 3.0  # times that of a flight
MEAN_WEIGHT = 0.25  # of a round's duals in their running mean
MEAN_FROM = 12  # rounds
MEAN_EVERY = 5
IDLE_ROUNDS = 12
PASSES = ((0.1, 0.02), (0.02, 0.005))  # a tolerance for stalling, and the least share to branch on
STALL_ROUNDS = 3
STALL_PATIENCE = 18
LARGEST_GAP = 0.02  # a tolerance is a share of the way to the cutoff, or of this much of the bound

# The box
FIRST_SCALE = 0.4
ROUNDS_TO_CANCEL = 120  # for a dual to reach the price of a cancellation
STRETCH_STEP = 0.4  # natural logarithms of a factor on one dual's width
MOST_STRETCH = 2.5
PRESSING = 0.7  # of its width, by which a dual must move to stretch it
GROWTH = 1.15
SHRINK = 0.8
LEAST_SCALE = 0.2
POOR_GAIN = 0.2  # of what new paths took back
HARMLESS = 0.01  # of the bound
UNPROVEN = 0.5  # or of what lies between the bound and the LP, if that is less
HARMLESS_IN_A_DIVE = 0.3

# The tree
BIG_NETWORK = 50_000  # aircraft times legs
ROOT_SHARE = 0.38  # of the time, after which the root makes way for a dive
ROOT_ROUNDS_WHEN_BIG = 40  # or up to twice as many, while its bound rises steeply
STEEP = 0.035  # of the bound, in so many rounds:
STEEP_ROUNDS = 10
# With few legs the multipliers only help a crowded LP along, until so little is left of the gap.
NEAR_ENOUGH = 3e-3
BRANCH_TOLERANCE = 0.05  # the simplex method stops this near to the LP's value
STAKE_PER_ULD = 20.0  # a first guess at the pseudo-cost of an aircraft's size
WEIGHT_OF_GUESS = 0.1
DEPTH_FIRST_WITHIN = 0.3  # of the way from the lowest bound to the cutoff

# Dear flights. Prices are in multiples of the most that a flight's delay and swap can cost.
DEAR = 50
MODERATE = 5
DEAR_GROWTH = 4
COUNTING_SHARE = 0.2  # of the time

# Rounding, diving and loading
LEAST_ROUNDED_SHARE = 0.05
SETTLED_SHARE = 0.95
SETTLED_TURNS = 4  # a settled tail is priced in one round out of so many
CALM_TURNS = 8  # or so many, if a guide expects no change for it
CARGO_TURNS = 3
CREW_BONUS = 0.1  # of that of a string
STAND_IN_PENALTY = 0.25  # of a cancellation, for taking a crew that has other flights to come
DIVE_ROUNDS = (48, 48, 96, 192)  # of a big network's dives, in turn
DIVE_BONUS = (0.05, 0.6)  # at first and at last, in stakes
DIVE_RISING = 0.72  # of the dive; then the bonus stays
DIVE_ENDING = 0.87  # after which each round is rounded
DIVE_COARSE = 0.62
DIVE_SCALE = 4.0  # of the box
DIVE_SHARE = 0.7  # of the time
TIME_FOR_A_DIVE = 3  # times the last one, that must be left for another
ROUNDS_BETWEEN_DIVES = 150  # doubled whenever one finds nothing
RELOAD_NODES = 5
LOADING_SECONDS = 0.5
LOADING_NODES = 200

# Annealing. Efforts are moves for each leg in trouble; heats are shares of their median cost.
MOVE_MIX = (0.1, 0.03, 0.1, 0.02)
FIRST_SECONDS = 0.5
RUN_GROWTH = 1.6
MOST_GROWTH = 5  # times
MOST_EFFORT = 3000
HEATS = (0.05, 0.5)
LEAD_SECONDS = 1.5
LEAD_HEAT = 0.1
MENDING_EFFORT = 300
ANNEALING_SHARE = 0.9  # of the time
LEAST_COOLING = 4
COLDEST = 0.08  # of the price of a swap
MOVES_A_CHUNK = 4000
LEAST_CHUNKS = 12

# Neighbourhoods
HEAD_START = 0.7  # seconds; most solves are over by then, with the same plan every time
SHARE_OF_ONE_CORE = 0.3
LENDING = 7  # times its last turn, for which the second core prices when it has found little
GOOD_GAIN = 0.02  # of the gap, in a second
NEIGHBOURHOOD_SECONDS = 0.5
ANNEALING_FIRST = 0.5  # seconds' start on the neighbourhoods
FIRST_SIZE = 6.0  # aircraft
SECONDS_A_TRY = 0.1
NODES_A_TRY = 40
TRIES_TO_DOUBLE = 20  # failures after which a try may take twice as long
MOST_EXTRA_ORDERS = 30
MOST_TROUBLED_LEGS = 100

# Polishing
NUISANCE = 0.25  # the price put on a free swap
POLISHING_NODES = 60
POLISHING_SECONDS = 0.5

# Warm starts
MUCH_WORSE = 1.25  # than the last plan, so that the search for a first good plan starts over
WARM_GAP = 0.1  # under which there is no dive
WARM_GAP_WHEN_BIG = 0.035  # the same, where branching will find no plans
WARM_ROUNDS_WHEN_BIG = 10  # before that dive
LEAVES_REMEMBERED = 80
LEAST_GAP_RATIO = 0.6  # a tree is reused while the root's gap is within these multiples of its own
MOST_GAP_RATIO = 3.0
TRUSTED_DEPTH = 2  # deeper branches are kept only where they still prove something
MOST_HEIRS = 8  # lots that each get a copy of an order's columns

# The sequential baseline
SHARE_FOR_AIRCRAFT = 0.8
