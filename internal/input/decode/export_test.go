package decode

var (
	FastJSON   = fastJSON
	FastBinary = fastBinary
)
