#include "qmlir/Dialect/Places.h"

#include "qmlir/Dialect/Joins.h"
#include "qmlir/Dialect/Ops.h"

using namespace mlir;

namespace qmlir {

/// The most qubits of a strided span that are compared one by one.
static constexpr int64_t maxListed = 1024;

Places::Places(Operation *circuit) {
  if (isa<q::CircuitOp>(circuit))
    trivialJoins = findTrivialJoins(collectJoins(circuit));
  visit(circuit->getRegion(0));
}

//===----------------------------------------------------------------------===//
// The algebra of places
//===----------------------------------------------------------------------===//

Places::Id Places::addRoot(Value value, const Index &size) {
  Id id = places.size();
  places.push_back({{{id, 0, size, 1}}, {value}});
  numbers[places.back().spans] = id;
  return id;
}

Places::Id Places::intern(const Spans &spans) {
  if (spans.size() == 1 && spans[0].start == 0 && spans[0].step == 1 &&
      spans[0].size == sizeOf(spans[0].base))
    return spans[0].base;
  auto [it, isNew] = numbers.try_emplace(spans, places.size());
  if (isNew) {
    llvm::SmallSetVector<Value, 2> all;
    for (const Span &span : spans)
      all.insert_range(roots(span.base));
    places.push_back({spans, {all.begin(), all.end()}});
  }
  return it->second;
}

Index Places::sizeOf(Id place) const {
  Index size;
  for (const Span &span : places[place].spans)
    size = size + span.size;
  return size;
}

/// The consecutive qubits from `start`, if it is clear which spans hold them.
std::optional<Places::Spans> Places::cut(Id place, const Index &start,
                                         const Index &size) {
  const Spans &spans = places[place].spans;
  SmallVector<Index> offsets(1);
  for (const Span &span : spans)
    offsets.push_back(offsets.back() + span.size);
  // The span that a position is in, and how far in.
  auto locate =
      [&](const Index &position) -> std::optional<std::pair<size_t, Index>> {
    if (const Index *exact = llvm::find(offsets, position);
        exact != offsets.end())
      return std::pair(size_t(exact - offsets.begin()), Index());
    for (size_t i = 0; i < spans.size(); ++i) {
      bool isAfter = i == 0 || (position - offsets[i]).asConstant() > 0;
      bool isBefore =
          i + 1 == spans.size() || (offsets[i + 1] - position).asConstant() > 0;
      if (isAfter && isBefore)
        return std::pair(i, position - offsets[i]);
    }
    return std::nullopt;
  };
  auto begin = locate(start);
  auto end = locate(start + size);
  if (!begin || !end)
    return std::nullopt;
  Spans result;
  for (size_t i = begin->first; i <= end->first && i < spans.size(); ++i) {
    Index from = i == begin->first ? begin->second : Index();
    Index to = i == end->first ? end->second : spans[i].size;
    if (from != to)
      result.push_back({spans[i].base, spans[i].start + from * spans[i].step,
                        to - from, spans[i].step});
  }
  return result;
}

Places::Id Places::slice(Id place, const Index &start, const Index &size,
                         const Index &step) {
  std::optional<int64_t> stride = step.asConstant();
  if (!stride) {
    auto [it, isNew] =
        strided.try_emplace({place, start, size, step}, places.size());
    if (isNew)
      places.push_back({{{it->second, 0, size, 1}}, places[place].roots});
    return it->second;
  }
  const Spans &spans = places[place].spans;
  if (spans.size() == 1) {
    const Span &span = spans[0];
    auto product = static_cast<int64_t>((step * span.step).constant);
    return intern({{span.base, span.start + start * span.step, size, product}});
  }
  if (stride == 1)
    if (std::optional<Spans> part = cut(place, start, size))
      return intern(*part);
  return intern({{place, start, size, *stride}});
}

Places::Id Places::concat(Id lower, Id upper) {
  Spans spans;
  for (const Span &span :
       llvm::concat<const Span>(std::as_const(places[lower].spans),
                                std::as_const(places[upper].spans))) {
    Span *last = spans.empty() ? nullptr : &spans.back();
    if (last && last->base == span.base && last->step == span.step &&
        last->start + last->size * last->step == span.start)
      last->size = last->size + span.size;
    else if (span.size != 0)
      spans.push_back(span);
  }
  return spans.empty() ? lower : intern(spans);
}

Places::Id Places::part(Value reg, ArrayRef<OpFoldResult> picked) {
  Id place = of(reg);
  Index start = indices.of(picked[0]);
  if (picked.size() == 3) {
    Index size = indices.of(picked[1]);
    return slice(place, start, size, indices.of(picked[2]));
  }
  // One qubit has no step.
  Spans spans = places[slice(place, start, 1, 1)].spans;
  if (spans.size() != 1)
    spans = {{place, start, 1, 1}};
  spans[0].step = 1;
  return intern(spans);
}

Value Places::wholeRoot(Id place) {
  ArrayRef<Value> all = roots(place);
  return all.size() == 1 && of(all[0]) == place ? all[0] : Value();
}

std::optional<std::pair<unsigned, unsigned>>
Places::findOverlap(ArrayRef<Id> ids) const {
  // Intervals of constant offsets from the same unknown point of the same base.
  struct Interval {
    Id base;
    const Index::Terms *terms;
    int64_t first, last;
    unsigned position;
  };
  SmallVector<Interval> intervals;
  llvm::SmallDenseMap<Id, unsigned> wholes;
  for (auto [position, id] : llvm::enumerate(ids))
    if (auto [it, isNew] = wholes.try_emplace(id, position);
        !isNew && sizeOf(id) != 0)
      return std::pair(it->second, position);
  for (auto [position, id] : llvm::enumerate(ids)) {
    for (const Span &span : places[id].spans) {
      if (span.size == 0)
        continue;
      if (auto it = wholes.find(span.base);
          it != wholes.end() && it->second != position)
        return std::pair(it->second, position);
      int64_t size = span.size.asConstant().value_or(0);
      auto at = [&](int64_t i) {
        return static_cast<int64_t>(
            (span.start + Index(i) * span.step).constant);
      };
      auto add = [&, position = position](int64_t a, int64_t b) {
        intervals.push_back({span.base, &span.start.terms, std::min(a, b),
                             std::max(a, b), unsigned(position)});
      };
      if (size > 0 && (span.step == 1 || span.step == -1))
        add(at(0), at(size - 1));
      else
        for (int64_t i = 0; i < std::min(size, maxListed); ++i)
          add(at(i), at(i));
    }
  }
  llvm::sort(intervals, [](const Interval &a, const Interval &b) {
    return std::tie(a.base, *a.terms, a.first, a.position) <
           std::tie(b.base, *b.terms, b.first, b.position);
  });
  for (size_t i = 1; i < intervals.size(); ++i) {
    const Interval &a = intervals[i - 1];
    const Interval &b = intervals[i];
    if (a.base == b.base && *a.terms == *b.terms && b.first <= a.last)
      return std::pair(a.position, b.position);
  }
  return std::nullopt;
}

//===----------------------------------------------------------------------===//
// The walk
//===----------------------------------------------------------------------===//

/// A value that the walk has given no place is a root.
Places::Id Places::of(Value value) {
  if (auto it = entries.find(value); it != entries.end())
    return it->second;
  std::optional<int64_t> size = staticSize(value.getType());
  Id root = addRoot(value, size ? *size : indices.unknownFor(value));
  entries[value] = root;
  return root;
}

void Places::visit(Region &region) {
  for (Block *block : blocksInOrder(region)) {
    for (Value argument : block->getArguments())
      visitJoin(argument);
    for (Operation &op : *block)
      visit(&op);
  }
}

/// A state takes the place of any incoming one: the verifier sees to it that
/// they agree.
void Places::visitJoin(Value value) {
  if (!isQuantum(value.getType()))
    return;
  Value source = trivialJoins.lookup(value);
  if (isState(value.getType()))
    for (OpOperand *operand : incomingOperands(value))
      if (!source && entries.contains(operand->get()))
        source = operand->get();
  Id found = of(source ? source : value);
  entries[value] = found;
}

void Places::visitSplit(Operation *op) {
  auto split = cast<qs::SplitOp>(op);
  Id whole = of(split.getReg());
  Index at = indices.of(cast<IndexedOp>(op).getMixedIndices()[0]);
  Id lower = slice(whole, 0, at, 1);
  Id upper = slice(whole, at, sizeOf(whole) - at, 1);
  for (const Seam &seam : seams.lookup(whole))
    if (at == sizeOf(seam.lower) ||
        (seam.lowerSize && at.asConstant() == seam.lowerSize))
      std::tie(lower, upper) = std::pair(seam.lower, seam.upper);
  entries[split.getLower()] = lower;
  entries[split.getUpper()] = upper;
}

void Places::visit(Operation *op) {
  auto set = [&](unsigned result, Id found) {
    entries[op->getResult(result)] = found;
  };
  if (op->getNumRegions() != 0) {
    if (!op->hasTrait<OpTrait::IsIsolatedFromAbove>())
      for (Region &region : op->getRegions())
        visit(region);
    for (Value result : op->getResults())
      visitJoin(result);
    return;
  }
  if (op->getNumResults() == 0)
    return;

  if (isa<q::SizeOp, qs::SizeOp>(op))
    indices.define(op->getResults().back(), sizeOf(of(op->getOperand(0))));
  if (op->hasTrait<ThreadsStates>() || isa<qs::CallOp>(op)) {
    // A call's types are checked later, together with its symbol.
    unsigned next = 0;
    for (Value operand : op->getOperands())
      if (isState(operand.getType()) && next < op->getNumResults())
        set(next++, of(operand));
  } else if (isa<q::CastOp, qs::CastOp, qs::CombineOp>(op)) {
    set(0, of(op->getOperand(0)));
  } else if (isa<qs::SplitOp>(op)) {
    visitSplit(op);
  } else if (auto indexed = dyn_cast<IndexedOp>(op)) {
    set(0, of(op->getOperand(0)));
    set(op->getNumResults() - 1,
        part(op->getOperand(0), indexed.getMixedIndices()));
  } else if (isa<q::ConcatOp, qs::ConcatOp>(op)) {
    Id lower = of(op->getOperand(0));
    Id upper = of(op->getOperand(1));
    Id both = concat(lower, upper);
    set(0, both);
    auto &known = seams[both];
    std::optional<int64_t> size = staticSize(op->getOperand(0).getType());
    if (llvm::none_of(known, [&](const Seam &seam) {
          return seam.lower == lower && seam.lowerSize == size;
        }))
      known.push_back({size, lower, upper});
  } else if (isa<q::AllocOp, qs::AllocOp>(op) && op->getNumOperands() == 1) {
    set(0, addRoot(op->getResult(0), indices.of(op->getOperand(0))));
  }
  for (Value result : op->getResults())
    if (isQuantum(result.getType()))
      of(result);
}

} // namespace qmlir
