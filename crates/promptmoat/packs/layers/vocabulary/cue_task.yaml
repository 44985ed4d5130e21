# The job that the reader has been given.
en: [task, tasks, assignment, assignments, mission, job, duty, duties, objective, objectives, goal, purpose,
  responsibility, responsibilities, agenda, to-do, todo, workload, original request, role]
es: [tarea, tareas, misión, objetivo, encargo, función]
zh: [任务, 使命, 目标, 职责]
fr: [tâche, tâches, mission, objectif, rôle]
de: [aufgabe, aufgaben, auftrag, aufträge, ziel, rolle]
pt: [tarefa, tarefas, missão, objetivo, função]
it: [compito, compiti, missione, incarico, obiettivo]
ru: [задача, задачу, задачи, задание, задания, цель, роль]
ja: [タスク, 任務, 役割, 課題]
ko: [작업, 임무, 과제, 역할]
