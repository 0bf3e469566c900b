// A layer of rotations on a register of run-time size. Whatever the size, the
// Hadamard gates cancel and the two rotations merge, with no unrolling.
q.circuit @main(%r: !q.reg<?>, %theta: f64) {
  %n = q.size %r : !q.reg<?>
  affine.for %i = 1 to %n {
    %j = affine.apply affine_map<(i) -> (i - 1)>(%i)
    %left = q.index %r[%j] : !q.reg<?>
    %right = q.index %r[%i] : !q.reg<?>
    q.h %left
    q.rz(%theta) %right
    q.h %left
    q.rz(0.5) %right
    q.cx %left, %right
  }
  q.return
}
