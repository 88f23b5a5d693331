; kb/ops5/manners.ops, for CLIPS. Salience stands in for OPS5's preference for the more specific
; rule, so that CLIPS can keep its default strategy.
(deftemplate guest (slot name) (slot sex) (slot hobby))
(deftemplate table (slot seats))
(deftemplate phase (slot name))
(deftemplate next (slot id))
(deftemplate seating (slot id) (slot parent) (slot seat) (slot guest) (slot copied))
(deftemplate place (slot seating) (slot seat) (slot guest))
(deftemplate tried (slot seating) (slot guest) (slot hobby))

(defrule seat-the-first-guest
   ?phase <- (phase (name start))
   (guest (name ?guest))
   ?next <- (next (id ?id))
   =>
   (assert (seating (id ?id) (parent 0) (seat 1) (guest ?guest) (copied yes)))
   (assert (place (seating ?id) (seat 1) (guest ?guest)))
   (modify ?next (id (+ ?id 1)))
   (modify ?phase (name extend)))

(defrule seat-a-neighbour
   ?phase <- (phase (name extend))
   (seating (id ?parent) (seat ?seat) (guest ?left) (copied yes))
   (guest (name ?left) (sex ?sex) (hobby ?hobby))
   (guest (name ?right) (sex ~?sex) (hobby ?hobby))
   ?next <- (next (id ?id))
   (not (place (seating ?parent) (guest ?right)))
   (not (tried (seating ?parent) (guest ?right) (hobby ?hobby)))
   =>
   (assert (seating (id ?id) (parent ?parent) (seat (+ ?seat 1)) (guest ?right) (copied no)))
   (assert (place (seating ?id) (seat (+ ?seat 1)) (guest ?right)))
   (assert (tried (seating ?parent) (guest ?right) (hobby ?hobby)))
   (modify ?next (id (+ ?id 1)))
   (modify ?phase (name copy)))

(defrule copy-a-place
   (phase (name copy))
   (seating (id ?id) (parent ?parent) (copied no))
   (place (seating ?parent) (seat ?seat) (guest ?guest))
   (not (place (seating ?id) (guest ?guest)))
   =>
   (assert (place (seating ?id) (seat ?seat) (guest ?guest))))

(defrule all-places-are-copied
   (declare (salience -1))
   ?phase <- (phase (name copy))
   ?seating <- (seating (copied no))
   =>
   (modify ?seating (copied yes))
   (modify ?phase (name check)))

(defrule the-table-is-full
   ?phase <- (phase (name check))
   (table (seats ?last))
   (seating (seat ?last))
   =>
   (modify ?phase (name print)))

(defrule a-seat-is-free
   (declare (salience -1))
   ?phase <- (phase (name check))
   =>
   (modify ?phase (name extend)))

(defrule print-a-place
   (phase (name print))
   (seating (id ?id) (seat ?last))
   (table (seats ?last))
   ?place <- (place (seating ?id) (seat ?seat) (guest ?guest))
   =>
   (retract ?place)
   (printout t ?seat " " ?guest crlf))

(defrule stop
   (declare (salience -1))
   (phase (name print))
   =>
   (halt))
