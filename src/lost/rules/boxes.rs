//! Finds the boxes that overlap, among many whose neighbours in the list mostly lie close by, as the
//! edges of a ring do.

#[derive(Clone, Copy)]
pub struct Rectangle {
    pub least: [i64; 2],
    pub most: [i64; 2],
}

impl Rectangle {
    pub fn between(a: [i64; 2], b: [i64; 2]) -> Self {
        Self { least: a, most: a }.joined(Self { least: b, most: b })
    }

    fn joined(self, other: Self) -> Self {
        Self {
            least: [0, 1].map(|axis| self.least[axis].min(other.least[axis])),
            most: [0, 1].map(|axis| self.most[axis].max(other.most[axis])),
        }
    }

    fn overlaps(&self, other: &Self) -> bool {
        (0..2).all(|axis| {
            self.least[axis] <= other.most[axis] && other.least[axis] <= self.most[axis]
        })
    }
}

/// Each search gives None once the allowance of steps is used up, since the number of overlaps can
/// grow with the square of the number of boxes.
pub struct Boxes {
    /// The boxes, then a box around each two of them, and so on up to one.
    levels: Vec<Vec<Rectangle>>,
    steps_left: usize,
}

impl Boxes {
    pub fn new(boxes: Vec<Rectangle>) -> Self {
        let steps_left = 4_000_000 + 100 * boxes.len();
        let around = |below: &Vec<Rectangle>| {
            let pairs = below.chunks(2).map(|pair| pair[0].joined(pair[pair.len() - 1]));
            (below.len() > 1).then(|| pairs.collect())
        };
        Self { levels: std::iter::successors(Some(boxes), around).collect(), steps_left }
    }

    /// Visits each two boxes that overlap once, with the lower index first.
    pub fn each_pair(&mut self, mut visit: impl FnMut(usize, usize)) -> Option<()> {
        let mut pending = vec![(self.levels.len() - 1, 0, 0)];
        while let Some((level, a, b)) = pending.pop() {
            self.steps_left = self.steps_left.checked_sub(1)?;
            let boxes = &self.levels[level];
            if !boxes.get(b).is_some_and(|second| boxes[a].overlaps(second)) {
                continue;
            }
            if level > 0 {
                let halves = [(1, 1), (1, 0), (0, 1), (0, 0)].into_iter();
                let halves =
                    halves.map(|(first, second)| (level - 1, 2 * a + first, 2 * b + second));
                pending.extend(halves.filter(|(_, a, b)| a <= b));
            } else if a != b {
                visit(a, b);
            }
        }
        Some(())
    }

    pub fn each_within(&mut self, area: Rectangle, mut visit: impl FnMut(usize)) -> Option<()> {
        let mut pending = vec![(self.levels.len() - 1, 0)];
        while let Some((level, index)) = pending.pop() {
            self.steps_left = self.steps_left.checked_sub(1)?;
            match self.levels[level].get(index).filter(|own| own.overlaps(&area)) {
                Some(_) if level > 0 => {
                    pending.extend([0, 1].map(|half| (level - 1, 2 * index + half)))
                }
                Some(_) => visit(index),
                None => {}
            }
        }
        Some(())
    }
}
