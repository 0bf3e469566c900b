// Local identities on the qs dialect. A nested operation acts first, and every
// rule keeps the global phase.
//
// Each operation that a rule looks back at has to be `Adjacent` to its user.
// Across a block boundary the state may have a second use, on another path.
// Results take one location, since fusing them along a chain is quadratic.

#ifndef QMLIR_PEEPHOLES_TD
#define QMLIR_PEEPHOLES_TD

include "QsGates.td"
include "QsOps.td"
include "mlir/IR/PatternBase.td"

def Adjacent : Constraint<CPred<"isAdjacent($0)">>;
def OneQubit : Constraint<CPred<"isQubit($0.getType())">>;

def UndoesPrevious : Constraint<CPred<"undoesPrevious($0)">>;
def FollowsDiagonal : Constraint<CPred<"followsDiagonal($0)">>;

// A call that gives a range of states, or its only one.
class States<string call, int count>
    : NativeCodeCall<call # !if(!eq(count, 1), "[0]", ""), count>;
class BeforePrevious<int count> : States<"beforePrevious($0)", count>;
class MergedWithPrevious<int count>
    : States<"mergeWithPrevious($_builder, $0)", count>;
def SkipPrevious : NativeCodeCall<"$0.getDefiningOp()->getOperand(0)">;
class PhaseOf<string angle>
    : NativeCodeCallVoid<"addPhase($_builder, $_loc, " # angle # ")">;

class OpOf<Gate gate> { Op op = !cast<Op>("Qs_" # !cast<string>(gate) # "Op"); }

// Any operation of `gate`, bound to $op.
class Any<Gate gate> {
  defvar op = OpOf<gate>.op;
  defvar names = !listconcat(
      !foreach(i, !range(gate.numQubits), !substr("abcde", i, 1)),
      !if(!empty(gate.angles), []<string>, ["dynamic", "angles"]));
  dag match = !setdagopname(!dag(op, ?, names), "op");
}

//===----------------------------------------------------------------------===//
// Self-inverse gates, adjoint pairs and rotations, from the gate table
//===----------------------------------------------------------------------===//

foreach gate = !instances<Gate>() in {
  defvar isHermitian = !not(!empty(!filter(t, gate.traits, !eq(t, Hermitian))));
  defvar isRotation = !and(!gt(gate.numQubits, 0),
                           !not(!empty(!filter(t, gate.traits, !eq(t, Rotation)))));

  if !or(isHermitian, isRotation, !ne(gate.inverse, "")) then
    def gate#UndoesItsInverse
        : Pat<Any<gate>.match, (BeforePrevious<gate.numQubits> $op__0),
              [(UndoesPrevious $op__0)], [], (addBenefit 4)>;

  if isRotation then
    def gate#AnglesAdd
        : Pat<Any<gate>.match, (MergedWithPrevious<gate.numQubits> $op__0),
              [(Constraint<CPred<"repeatsPrevious($0)">> $op__0)]>;
}

def IdentityDoesNothing : Pat<(Qs_IdOp $q), (replaceWithValue $q)>;

//===----------------------------------------------------------------------===//
// Products of two gates
//===----------------------------------------------------------------------===//

// `left` times `right` is `product`.
class Product<Op left, Op right, Op product>
    : Pat<(left (right:$first $q)), (product $q, (location $first)),
          [(Adjacent $first)]>;

multiclass Commuting<Op left, Op right, Op product> {
  def "" : Product<left, right, product>;
  def Reversed : Product<right, left, product>;
}

def TTimesTIsS : Product<Qs_TOp, Qs_TOp, Qs_SOp>;
def TdgTimesTdgIsSdg : Product<Qs_TdgOp, Qs_TdgOp, Qs_SdgOp>;
def STimesSIsZ : Product<Qs_SOp, Qs_SOp, Qs_ZOp>;
def SdgTimesSdgIsZ : Product<Qs_SdgOp, Qs_SdgOp, Qs_ZOp>;
def SXTimesSXIsX : Product<Qs_SXOp, Qs_SXOp, Qs_XOp>;
def SXdgTimesSXdgIsX : Product<Qs_SXdgOp, Qs_SXdgOp, Qs_XOp>;
defm STimesTdgIsT : Commuting<Qs_SOp, Qs_TdgOp, Qs_TOp>;
defm SdgTimesTIsTdg : Commuting<Qs_SdgOp, Qs_TOp, Qs_TdgOp>;
defm STimesZIsSdg : Commuting<Qs_SOp, Qs_ZOp, Qs_SdgOp>;
defm SdgTimesZIsS : Commuting<Qs_SdgOp, Qs_ZOp, Qs_SOp>;

// On a register, the phase would count once for each qubit.
class PauliProduct<Op left, Op right, Op product, string phase>
    : Pattern<(left (right:$first $q)),
              [(PhaseOf<phase>), (product $q, (location $first))],
              [(Adjacent $first), (OneQubit $q)]>;

multiclass Anticommuting<Op left, Op right, Op product> {
  def "" : PauliProduct<left, right, product, "pi / 2">;
  def Reversed : PauliProduct<right, left, product, "-pi / 2">;
}

defm XTimesYIsIZ : Anticommuting<Qs_XOp, Qs_YOp, Qs_ZOp>;
defm YTimesZIsIX : Anticommuting<Qs_YOp, Qs_ZOp, Qs_XOp>;
defm ZTimesXIsIY : Anticommuting<Qs_ZOp, Qs_XOp, Qs_YOp>;

//===----------------------------------------------------------------------===//
// Conjugation by Hadamard gates
//===----------------------------------------------------------------------===//

class Conjugation<Op from, Op to>
    : Pat<(Qs_HOp (from:$middle (Qs_HOp:$first $q))),
          (to $q, (location $first)),
          [(Adjacent $first), (Adjacent $middle)]>;

def HadamardTurnsXIntoZ : Conjugation<Qs_XOp, Qs_ZOp>;
def HadamardTurnsZIntoX : Conjugation<Qs_ZOp, Qs_XOp>;
def HadamardTurnsSIntoSX : Conjugation<Qs_SOp, Qs_SXOp>;
def HadamardTurnsSXIntoS : Conjugation<Qs_SXOp, Qs_SOp>;
def HadamardTurnsSdgIntoSXdg : Conjugation<Qs_SdgOp, Qs_SXdgOp>;
def HadamardTurnsSXdgIntoSdg : Conjugation<Qs_SXdgOp, Qs_SdgOp>;

def HadamardNegatesY
    : Pattern<(Qs_HOp (Qs_YOp:$middle (Qs_HOp:$first $q))),
              [(PhaseOf<"pi">), (Qs_YOp $q, (location $first))],
              [(Adjacent $first), (Adjacent $middle), (OneQubit $q)]>;

class RotationConjugation<Op from, Op to>
    : Pat<(Qs_HOp (from:$middle (Qs_HOp:$first $q), $dynamic, $angles)),
          (to $q, $dynamic, $angles, (location $first)),
          [(Adjacent $first), (Adjacent $middle)]>;

def HadamardTurnsRXIntoRZ : RotationConjugation<Qs_RXOp, Qs_RZOp>;
def HadamardTurnsRZIntoRX : RotationConjugation<Qs_RZOp, Qs_RXOp>;

//===----------------------------------------------------------------------===//
// Measurement
//===----------------------------------------------------------------------===//

def MeasurementHidesDiagonal
    : Pat<(Qs_MeasureOp $q), (Qs_MeasureOp (SkipPrevious $q)),
          [(FollowsDiagonal $q)]>;

def MeasurementOfRegisterHidesDiagonal
    : Pat<(Qs_MeasureAllOp $q, $bits), (Qs_MeasureAllOp (SkipPrevious $q), $bits),
          [(FollowsDiagonal $q)]>;

#endif // QMLIR_PEEPHOLES_TD
