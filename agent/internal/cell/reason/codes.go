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
	NoSuchPool
	NoSuchJob
	NoSuchReel
	NoSuchMove
	NoSuchEnding
	NoSuchEntry
	NotOnShelf
	NotRecent
	StalePrompt
	OutOfRange

	// Refusals about printers and alarms.

	AlarmEndsItself
	BedInUse
	BedOffline
	BedTaken
	CannotReach
	CannotStop
	NotAnAnswer
	NotPrinting
	ReelFirst

	// Refusals about jobs.

	QueueFull
	RushedStock
	TooHeavy
	AlreadyPrinting
	OneSlotEach
	SlotTwice
	WrongDiameter
	NotWanted
	NoFile
	NotFinished
	NothingToSettle

	// Refusals about slots and reels.

	SlotPrinting
	NotASpool
	NoQuestion
	WeightDisagrees
	SlotHasScale
	NoScale
	FeedsOthers
	NothingToThread
	ToolInUse
	BadWeight
	SlotEmpty
	GramsMissing
	StillLoaded
	ReelPrinting
	ReelSpent
	SlotRefuses
	StillOnScale
	PoolMissing
	BadText
	OtherMaterial
	SpoolTaken
	BadDensity
	BadSpool
	BadSpoolID
	LaterEntry
	UndoPrinting

	// Refusals about filaments.

	NoMaterial
	NoDensity
	TooManyAliases
	TooManyPools
	FilamentExists
	ReelsStay
	PoolInConfig
	PoolHasReels

	// Why a job waits.

	Restored
	Starting
	NoPool
	SeveralPools
	NoSlotTakes
	NoSlotOpen
	SlotIs
	Unfit
	Unsuited
	NoPrinter
	NoTools
	NewReelShort
	NoReel
	StockWaits
	PlannerBroke

	// Why a slot or a printer is left out.

	NotChosen
	SlotOutOfUse
	WeightUnknown
	ScaleFaulty
	ScaleCalibrating
	ReelUnknown
	PrinterOffline
	PrinterAlarm
	PrinterOutOfUse
	PrinterWatched
	PrinterTaken

	// A job's plan.

	Each
	UsesReel
	FinishesReel
	UsesUpReel
	FetchesReel
	OpensReel
	ReplacesReel
	ThenReel
	ThenNewReel
	Pinned
	CannotWait

	// Why a bed must be confirmed again.

	AgentRestarted
	WasOffline
	WasRestarted
	WasStopped
	WasUsed
	WasWithdrawn

	// Alarms and failures.

	Quoted
	AgentStopped
	EndedShort
	EndedUnseen
	NeverStarted
	ScaleFault
	StationFault
	PrinterFault
	HeatersOn
	PolicyBroke
	ScaleStepped
	RunningOut
	Jam
	WentOn
	ForeignShort
	ForeignShortFetch

	// Codes is the number of codes.
	Codes
)
