package reason

// Code is a kind of reason. The values are never stored.
type Code int

// The codes. Package view has the sentence for each.
const (
	None Code = iota

	// Refusals that name something unknown.

	NoSuchAction
	NoSuchAlarm
	NoSuchPrinter
	NoSuchSlot
	NoSuchJob
	NoSuchReel
	NotOnShelf
	NotRecent

	// Refusals about printers and alarms.

	AlarmEndsItself
	BedInUse
	CannotReach
	NotAnAnswer
	NotPrinting

	// Refusals about jobs.

	QueueFull
	TooHeavy
	AlreadyPrinting
	OneSlotEach
	SlotTwice
	WrongDiameter

	// Refusals about slots and reels.

	SlotPrinting
	NotASpool
	NoQuestion
	WeightDisagrees
	SlotHasScale
	FeedsOthers
	NothingToThread
	ToolInUse
	BadWeight
	SlotEmpty
	GramsMissing
	StillLoaded
	BadText
	OtherMaterial
	SpoolTaken
	BadDensity
	BadSpool
	BadSpoolID

	// Why a job waits.

	Restored
	ConfigChanged
	NoPool
	SeveralPools
	NoSlotOpen
	SlotIs
	Unfit
	NoTools

	// Why a slot is left out.

	NotChosen
	NewReelShort
	PrinterUnable
	ScaleFaulty
	ScaleCalibrating
	ReelUnknown
	PrinterOffline
	PrinterAlarm

	// Why a slot was chosen.

	Each
	TakesJob
	GetsNewReel
	RankedFirst
	Pinned
	OnlyChoice
	NoneFits
	LessWaste

	// Alarms and failures.

	Quoted
	AgentStopped
	ScaleFault
	PrinterFault
	HeatersOn
	PolicyBroke
	PinnedShort
	ScaleStepped
	RunningOut
	Jam

	// Codes is the number of codes.
	Codes
)
