package worth

// Log collects, for training, how each plan of a simulated shop ends.
//
// A plan's cost plus the estimate of the reels that it leaves predicts all that
// is to come. So the estimate of one plan's reels should equal what the next
// plan costs beyond it, plus the estimate of the next one's reels.
type Log struct {
	// Effort is the work that a planner should spend on one search.
	Effort int
	// Work is what planners have spent so far.
	Work int64

	chains []chain // by pool
}

// Ending is how one plan ends for one pool.
type Ending struct {
	// Rows are those of the reels that remain, and TableG the sum of their
	// estimates by the table alone.
	Rows   []int32
	TableG float64
	// Planned is the whole plan, and Started the part that is carried out now.
	Planned, Started Spend
}

// Spend is some jobs and what they cost.
type Spend struct {
	Jobs  int
	CostG float64
}

// chain is one pool's endings, in order.
type chain struct {
	rows []int32 // a fixed number for each link
	// links[i] leads from ending i to the next.
	links []Spend
	// pending is the last plan's part that was not carried out, with the table's
	// estimate of its reels.
	pending Spend
}

// Add records a plan's ending for a pool.
func (l *Log) Add(pool int, e Ending) {
	c := &l.chains[pool]
	if len(c.links) > 0 {
		link := &c.links[len(c.links)-1]
		link.Jobs += e.Planned.Jobs - c.pending.Jobs
		link.CostG += e.Planned.CostG + e.TableG - c.pending.CostG
	}
	c.pending.Jobs = e.Planned.Jobs - e.Started.Jobs
	c.pending.CostG = e.Planned.CostG - e.Started.CostG + e.TableG
	if !c.endsWith(e.Rows) {
		c.rows = append(c.rows, e.Rows...)
		c.links = append(c.links, Spend{})
	}
}

func (c *chain) endsWith(rows []int32) bool {
	if len(c.rows) == 0 {
		return false
	}
	for i, row := range c.rows[len(c.rows)-len(rows):] {
		if row != rows[i] {
			return false
		}
	}
	return true
}
