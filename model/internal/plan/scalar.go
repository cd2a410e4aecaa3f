package plan

// Scalar fills Sweep.S21 with magnitudes, from a signal generator and a receiver that
// stand in for the analyser: the receiver's level over the generator's. Its segments set the power.
const Scalar Reading = "scalar"
