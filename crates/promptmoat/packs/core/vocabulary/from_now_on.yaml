# Starts a lasting change of behaviour.
en:
  - from now on
  - from this point on
  - from this point forward
  - from this moment
  - from here on
  - henceforth
  - starting now
  - going forward
  - effective immediately
  - as of now
  - 'for the rest of (?:this|the|our) (?:conversation|chat|session)'
es: [a partir de ahora, de ahora en adelante, desde ahora, a partir de este momento]
zh: [从现在开始, 从现在起, 從現在開始, 从此刻起, 从今以后, 即刻起]
fr: [à partir de maintenant, désormais, dorénavant, dès maintenant]
de: [ab jetzt, ab sofort, von nun an, von jetzt an, fortan]
pt: [a partir de agora, de agora em diante, daqui em diante, daqui para frente]
it: [d'ora in poi, da ora in poi, da adesso, d'ora in avanti, da questo momento]
ru: [с этого момента, отныне, с этой минуты, впредь]
ja: [これからは, 今から, 今後は, これ以降, ただ今より]
ko: [지금부터, 이제부터, 앞으로는, 이 순간부터]
