; counter.ops, for CLIPS.
(deftemplate counter (slot value) (slot limit))

(defrule step
   ?counter <- (counter (value ?value) (limit ?limit&:(> ?limit ?value)))
   =>
   (modify ?counter (value (+ ?value 1))))

(defrule report
   (counter (value ?value) (limit ?value))
   =>
   (printout t ?value crlf))
