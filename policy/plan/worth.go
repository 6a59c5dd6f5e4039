package plan

// Worth estimates the waste still to come from a pool's reels.
type Worth struct{}
