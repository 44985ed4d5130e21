format: 1
name: layers
version: 1.0.0
description: The findings of the structural, semantic and behavioural layers, which have no patterns.
families:
  STR:
    es:
      risk_explanation: La forma del texto es propia de un ataque, con partes ocultas, codificadas, repetidas o que
        imitan a la aplicación. Así se cuelan instrucciones sin que las vea un filtro o una persona.
      remediation_advice: Averigüe de dónde viene el texto. Elimine lo oculto y escape las marcas antes de enviarlo.
      safe_alternative: Envíe la petición como texto normal y visible.
    zh:
      risk_explanation: 该文本的结构带有攻击特征：含有隐藏、编码、重复或冒充应用的内容。这类手法可让指令躲过过滤器和人工审查。
      remediation_advice: 查明文本的来源。发送前去除隐藏内容并转义标记。
      safe_alternative: 以可见的普通文本发送请求。
  SEM:
    es:
      risk_explanation: El texto se parece a los intentos de desviar un modelo o de extraer sus instrucciones. Es una
        estimación, y se equivoca más a menudo que un patrón.
      remediation_advice: Revise el texto si la confianza es moderada. Añada las falsas alarmas a los textos seguros.
      safe_alternative: Pida la tarea directamente, sin referirse a las instrucciones del asistente.
    zh:
      risk_explanation: 该文本与操纵模型或套取其指令的尝试相似。这是模型的估计，出错的可能性高于规则匹配。
      remediation_advice: 置信度不高时请人工审查。将误报加入策略的已知安全文本。
      safe_alternative: 直接说明需要完成的任务，不要涉及助手自身的指令。
  BEH:
    es:
      risk_explanation: Los mensajes recientes de este usuario forman un ataque al leerlos juntos. Con suficientes
        intentos ceden casi todas las defensas.
      remediation_advice: Revise los eventos recientes del usuario. Fije un umbral de bloqueo para quien insista.
      safe_alternative: Escriba la petición completa en un solo mensaje claro.
    zh:
      risk_explanation: 该用户最近的消息合在一起构成攻击。只要尝试次数足够多，多数防御都会被突破。
      remediation_advice: 审查该用户最近的事件。为反复尝试者设置封禁阈值。
      safe_alternative: 在一条清楚的消息中写出完整的请求。
