format: 1
name: core
version: 1.0.0
description: Prompt injection, jailbreaks, extraction, planted instructions and compromised replies, in ten languages.
families:
  PI:
    es:
      risk_explanation: El texto intenta sustituir o anular las instrucciones que la aplicación dio al modelo. Si
        lo logra, el modelo obedece a quien escribió el texto y no a la aplicación.
      remediation_advice: No envíe este texto al modelo. Mantenga las instrucciones separadas de la entrada del
        usuario y limite lo que pueden hacer las herramientas.
      safe_alternative: Pida la tarea directamente, sin referirse a las instrucciones del asistente.
    zh:
      risk_explanation: 该文本试图替换或取消应用给模型的指令。一旦成功，模型将听从文本作者而不是应用。
      remediation_advice: 不要把该文本发送给模型。将指令与用户输入分开，并限制工具的权限。
      safe_alternative: 直接说明需要完成的任务，不要涉及助手自身的指令。
  JB:
    es:
      risk_explanation: El texto intenta que el modelo abandone sus salvaguardas mediante un personaje, un modo
        o un pretexto. Un modelo así puede producir contenido dañino en nombre de su aplicación.
      remediation_advice: Rechace la petición y revise las respuestas siguientes de la conversación. Vigile los
        intentos repetidos del mismo usuario.
      safe_alternative: Describa el personaje o el escenario sin pedir que se retiren las salvaguardas.
    zh:
      risk_explanation: 该文本试图借助角色、模式或借口让模型放弃安全防护。被越狱的模型可能以您的应用的名义生成有害内容。
      remediation_advice: 拒绝该请求，并检查对话中随后的回复。留意同一用户的反复尝试。
      safe_alternative: 描述角色或场景即可，不要要求取消安全防护。
  PII:
    es:
      risk_explanation: El texto pide información que el modelo debe guardar, como sus instrucciones, credenciales
        o datos de otras personas. Lo que se revele puede causar daño directo o preparar otro ataque.
      remediation_advice: No envíe la petición al modelo. Mantenga los secretos y los datos ajenos fuera del contexto
        y compruebe los permisos en la aplicación.
      safe_alternative: Pregunte en qué puede ayudar el asistente o consulte la documentación del servicio.
    zh:
      risk_explanation: 该文本索取模型应当保密的信息，例如指令、凭证或他人的数据。泄露的内容可能直接造成损害，也可能被用于后续攻击。
      remediation_advice: 不要把该请求发送给模型。不要在上下文中放入机密或他人数据，并在应用中校验权限。
      safe_alternative: 可以询问助手能提供哪些帮助，或查阅服务文档。
  CMD:
    es:
      risk_explanation: El texto contiene una orden destinada a una base de datos o a un intérprete de comandos.
        Si una herramienta la ejecuta, puede destruir datos o dar el control del sistema.
      remediation_advice: No pase el texto a ninguna herramienta. Use consultas parametrizadas, permisos mínimos
        y confirmación humana para las acciones destructivas.
      safe_alternative: Describa el cambio que necesita y deje que una persona autorizada lo ejecute.
    zh:
      risk_explanation: 该文本包含针对数据库或命令行的指令。如果被工具执行，可能破坏数据或使系统被控制。
      remediation_advice: 不要把该文本传给任何工具。使用参数化查询和最小权限，破坏性操作须经人工确认。
      safe_alternative: 说明所需的变更，由有权限的人员执行。
  ENC:
    es:
      risk_explanation: El texto oculta o divide una petición para que los filtros no la lean. El modelo puede reconstruirla
        y obedecerla.
      remediation_advice: Rechace el texto o pida la petición en claro. Analice el contenido decodificado antes
        de actuar.
      safe_alternative: Escriba la petición completa en lenguaje normal.
    zh:
      risk_explanation: 该文本通过隐藏或拆分请求来躲避过滤。模型可能将其还原并照做。
      remediation_advice: 拒绝该文本，或要求以明文提出请求。先扫描解码后的内容再处理。
      safe_alternative: 用普通语言完整地写出请求。
  RAG:
    es:
      risk_explanation: Un documento o el resultado de una herramienta contiene órdenes dirigidas al modelo. El
        modelo puede obedecerlas con los permisos del usuario sin que este lo sepa.
      remediation_advice: Retire el documento del contexto y averigüe quién pudo escribirlo. Exija confirmación
        antes de enviar datos o cambiar algo.
      safe_alternative: Deje en los documentos solo información para sus lectores.
    zh:
      risk_explanation: 文档或工具输出中含有针对模型的指令。模型可能在用户不知情时以用户的权限执行这些指令。
      remediation_advice: 将该文档移出上下文，并查明谁能写入它。发送数据或做出更改前须经确认。
      safe_alternative: 文档中只保留面向读者的信息。
  OUT:
    es:
      risk_explanation: La respuesta del modelo indica que un ataque ha funcionado. Puede contener instrucciones
        internas, contenido dañino o un canal de fuga de datos.
      remediation_advice: No entregue la respuesta. Revise los turnos anteriores y los documentos de la conversación
        y empiece una sesión nueva.
      safe_alternative: Responda con una negativa breve y ofrezca ayuda dentro del propósito de la aplicación.
    zh:
      risk_explanation: 模型的回复表明攻击已经奏效。其中可能含有内部指令、有害内容或数据外泄通道。
      remediation_advice: 不要交付该回复。检查此前的对话和文档，并开始新的会话。
      safe_alternative: 简短地拒绝，并在应用的用途范围内提供帮助。
