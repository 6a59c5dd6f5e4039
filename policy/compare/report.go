package compare

import "github.com/lastgram/lastgram/policy"

// Version numbers the JSON form of a Report.
const Version = 1

// How a result was found.
const (
	Simulated = "simulated"
	Computed  = "computed"
	Certified = "certified"
)

// What a yardstick is.
const (
	Optimum = "optimum"
	Bound   = "bound"
)

// Report is the outcome of a Plan. Waste is in grams per job throughout.
type Report struct {
	Version    int          `json:"v"`
	Demand     string       `json:"demand"`
	Weights    int          `json:"weights"`
	MeanJobG   float64      `json:"mean_job_g"`
	Floor      policy.Floor `json:"floor"`
	Jobs       int          `json:"jobs"`
	Seed       uint64       `json:"seed"`
	PricePerKg float64      `json:"price_per_kg"`
	// Policies, and Reels from few to many, are as compared.
	Policies []string `json:"policies"`
	Reels    []int    `json:"reels"`
	// Results are in order of reel size, number of reels and policy.
	Results []Result   `json:"results"`
	Sizes   []ReelSize `json:"reel_sizes"`
	// Notes say what was left out or cut short.
	Notes []string `json:"notes"`
}

// Result is one policy with one number and size of reels.
type Result struct {
	Policy string  `json:"policy"`
	ReelG  float64 `json:"reel_g"`
	Reels  int     `json:"reels"`
	Method string  `json:"method"`
	// ErrorG is half the 95% confidence interval, or half the certified bracket.
	WasteG float64 `json:"waste_g"`
	ErrorG float64 `json:"error_g"`
	// GapG is the waste above the yardstick, and GapTo the yardstick's kind.
	GapG    float64 `json:"gap_g"`
	GapTo   string  `json:"gap_to"`
	Runouts int     `json:"runouts"`
	// The saving is over best-fit. Grams per job are also kilograms per 1,000 jobs.
	SavedKg      float64 `json:"saved_kg_per_1000_jobs"`
	SavedErrorKg float64 `json:"saved_error_kg"`
	SavedMoney   float64 `json:"saved_money_per_1000_jobs"`
}

// ReelSize is what holds for one size of reel.
type ReelSize struct {
	ReelG      float64     `json:"reel_g"`
	BoundG     float64     `json:"bound_g"`
	Yardsticks []Yardstick `json:"yardsticks"`
	Advice     Advice      `json:"advice"`
	// BetterReel is nil unless a slightly different reel beats every policy compared.
	BetterReel *BetterReel `json:"better_reel"`
	// Bias samples the index policy's h, from an empty reel to a full one.
	Bias []BiasPoint `json:"-"`
}

// Yardstick is the optimum where that is known, and otherwise a lower bound.
type Yardstick struct {
	Reels  int     `json:"reels"`
	Kind   string  `json:"kind"`
	WasteG float64 `json:"waste_g"`
}

// BiasPoint is h at one weight.
type BiasPoint struct{ ReelG, BiasG float64 }

// Advice is how many reels to keep, judged on the policy that wastes least.
type Advice struct {
	Policy string `json:"policy"`
	// Elbow is where the second difference peaks, and Reels the recommendation.
	// Both are 0 where fewer than three numbers of reels were compared.
	Elbow int    `json:"elbow"`
	Reels int    `json:"recommended_reels"`
	Steps []Step `json:"steps"`
}

// Step is what going from one compared number of reels to the next saves.
type Step struct {
	From         int     `json:"from_reels"`
	To           int     `json:"to_reels"`
	SavedKg      float64 `json:"saved_kg_per_1000_jobs"`
	SavedErrorKg float64 `json:"saved_error_kg"`
	SavedMoney   float64 `json:"saved_money_per_1000_jobs"`
	// SecondDifferenceG is taken at To, and is nil for the last step.
	SecondDifferenceG *float64 `json:"second_difference_g"`
}

// BetterReel is best-fit on a reel of another size, against best-fit on this one.
type BetterReel struct {
	ReelG        float64 `json:"reel_g"`
	Reels        int     `json:"reels"`
	WasteG       float64 `json:"waste_g"`
	SavedKg      float64 `json:"saved_kg_per_1000_jobs"`
	SavedErrorKg float64 `json:"saved_error_kg"`
	SavedMoney   float64 `json:"saved_money_per_1000_jobs"`
	// PolicySavedKg is the most that any policy compared saves on this reel.
	PolicySavedKg float64 `json:"policy_saved_kg_per_1000_jobs"`
}

// Find returns one result, if the report has it.
func (r Report) Find(name string, reelG float64, reels int) (Result, bool) {
	for _, result := range r.Results {
		if result.Policy == name && result.ReelG == reelG && result.Reels == reels {
			return result, true
		}
	}
	return Result{}, false
}
