package replay

// Answer is what a shop wastes now, and would with Lastgram.
type Answer struct {
	Printers  int     `json:"printers"`
	Filaments int     `json:"filaments"`
	ReelG     float64 `json:"reel_g"`
	// OpenReels and ReelG are those of the busiest filament.
	OpenReels int     `json:"open_reels"`
	Load      float64 `json:"load"`
	// Days is the time that the history spans, and 0 if its dates were not used.
	Days        float64 `json:"days"`
	JobsPerYear float64 `json:"jobs_per_year"`
	KgPerYear   float64 `json:"kg_per_year"`
	// YearAssumed says that the work in a year rests on an assumed load.
	YearAssumed  bool    `json:"year_assumed"`
	PricePerKg   float64 `json:"price_per_kg"`
	ChangeG      float64 `json:"change_g"`
	ReplayedJobs int     `json:"replayed_jobs"`

	// FirstCome and Careful are two habits, between which most shops lie.
	FirstCome Outcome `json:"first_come"`
	Careful   Outcome `json:"careful"`
	Lastgram  Outcome `json:"lastgram"`
	// Saving is over FirstCome. LittleToGain says that it is under 2 kg a year, or under 1% of the filament.
	Saving       Gain `json:"saving"`
	LittleToGain bool `json:"little_to_gain"`

	// ByReels is in order of open reels, and KeepReels is the best of those numbers.
	ByReels   []ReelsRow `json:"by_reels"`
	KeepReels int        `json:"keep_reels"`
	// ByWait is Lastgram with ever longer waits allowed, from none.
	ByWait []WaitRow `json:"by_wait"`

	// Each of these is what Lastgram gains by one thing, with all else as it is.
	Shelf    Gain `json:"shelf"`
	Patience Gain `json:"patience"`
	Scales   Gain `json:"scales"`
	Midway   Gain `json:"midway"`
	// ShelfReels is the size of that shelf, and PatienceH the length of that wait.
	ShelfReels int     `json:"shelf_reels"`
	PatienceH  float64 `json:"patience_h"`

	Assumed []string `json:"assumed"`
}

// Outcome is one way of running the shop. Errors are half a 95% confidence interval.
type Outcome struct {
	WasteG      float64 `json:"waste_g"`
	ErrorG      float64 `json:"error_g"`
	WasteKg     float64 `json:"waste_kg_per_year"`
	ErrorKg     float64 `json:"error_kg"`
	Money       float64 `json:"money_per_year"`
	Changes     float64 `json:"changes_per_year"`
	WaitH       float64 `json:"mean_wait_h"`
	LateShare   float64 `json:"late_share"`
	RunoutShare float64 `json:"runout_share"`
}

// ReelsRow is the shop with one number of open reels of its busiest filament.
// The other filaments have theirs in proportion.
type ReelsRow struct {
	Reels     int     `json:"reels"`
	FirstCome Outcome `json:"first_come"`
	Lastgram  Outcome `json:"lastgram"`
}

// WaitRow is Lastgram where a printer may idle that long for a better reel.
type WaitRow struct {
	LongestWaitH float64 `json:"longest_wait_h"`
	Lastgram     Outcome `json:"lastgram"`
}

// Gain is what one change to the shop saves in a year, and what it adds.
type Gain struct {
	SavedKg      float64 `json:"saved_kg_per_year"`
	ErrorKg      float64 `json:"error_kg"`
	SavedMoney   float64 `json:"saved_money_per_year"`
	MoreChanges  float64 `json:"more_changes_per_year"`
	LongerWaitsH float64 `json:"longer_mean_wait_h"`
}

// Clear reports whether the saving is beyond the noise of the replay.
func (g Gain) Clear() bool { return g.SavedKg > g.ErrorKg }
