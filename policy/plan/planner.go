package plan

// Planner makes schedules. The zero value is ready. It holds scratch space, so
// one goroutine uses it at a time.
type Planner struct {
	// What prepare works out from the snapshot.
	snapshot       *Snapshot
	pools          []pool
	poolOfEntry    []*pool
	reelOfEntry    []int // the snapshot's number, or None
	slots          []slotInfo
	slotsOfPrinter [][]int32
	printersInUse  []int32
	jobs           []job
	// queue has the jobs in the order in which they are due, and stock the stock jobs.
	queue, stock []int32
	prices       prices
	root         state
	// demandH is the hours that the queue asks of each printer, if isUneven.
	demandH  []float64
	isUneven bool

	// byHabit prices steps as an operator would rank them.
	byHabit bool
	// work counts what the call has done, in units of one priced step.
	work int

	search      search
	outlookCall outlookCall
	composer    composer
	recorder    recorder
	// moves holds those of the steps that have several.
	moves      []move
	stalePools set
	// stamp changes with the state for which offers are made.
	stamp  int
	rows   []int32
	counts []int
	choice policyChoice
}

// Plan returns a step for every job that can be placed. It looks ahead over the
// head of the queue with bounded work, and places the rest one by one.
func (p *Planner) Plan(s *Snapshot) (Schedule, error) {
	if err := p.prepare(s); err != nil {
		return Schedule{}, err
	}
	return p.schedule(p.lookAhead()), nil
}

// First returns the first of the starts that Plan would make now, if there is
// one. It mostly saves the work of the forecast.
func (p *Planner) First(s *Snapshot) (first Step, ok bool, err error) {
	if err := p.prepare(s); err != nil {
		return Step{}, false, err
	}
	steps := p.lookAhead()
	startsNow := len(steps) > 0 && steps[0].startH == 0
	if len(p.stock) == 0 && startsNow {
		p.beginRecord()
		return p.record(&steps[0]), true, nil
	}
	if len(steps) == len(p.jobs) {
		return Step{}, false, nil
	}
	all := p.schedule(steps).Steps
	if len(all) == 0 || !all[0].Now() {
		return Step{}, false, nil
	}
	return all[0], true, nil
}
