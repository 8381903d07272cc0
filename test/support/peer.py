"""Pinocchio's view of a URDF, with joints matched by name and mimic joints applied by hand."""

import xml.etree.ElementTree as xml

import numpy as np


class Peer:
    def __init__(self, urdf):
        import pinocchio

        self.pin, self.model = pinocchio, pinocchio.buildModelFromXML(urdf)
        self.data = self.model.createData()
        self.mimics = {
            joint.get("name"): (mimic.get("joint"), float(mimic.get("multiplier", 1)), float(mimic.get("offset", 0)))
            for joint in xml.fromstring(urdf.strip()).findall("joint")
            for mimic in joint.findall("mimic")
            if mimic.get("joint") in self.model.names
        }

    def _drive(self, name):
        if name not in self.mimics:
            return name, 1.0, 0.0
        source, multiplier, offset = self.mimics[name]
        root, inner, shift = self._drive(source)
        return root, multiplier * inner, multiplier * shift + offset

    def _configure(self, values):
        """Pinocchio's q, and the matrix from the rates of `values` to its velocities."""
        q, rates = self.pin.neutral(self.model), np.zeros((self.model.nv, len(values)))
        for name, joint in list(zip(self.model.names, self.model.joints))[1:]:
            root, multiplier, offset = self._drive(name)
            if root in values:
                value = multiplier * values[root] + offset
                q[joint.idx_q : joint.idx_q + joint.nq] = (np.cos(value), np.sin(value)) if joint.nq == 2 else value
                rates[joint.idx_v, list(values).index(root)] = multiplier
        return q, rates

    def _link(self, link):
        return self.model.getFrameId(link, self.pin.BODY)

    def poses(self, values, links):
        self.pin.framesForwardKinematics(self.model, self.data, self._configure(values)[0])
        return {link: self.data.oMf[self._link(link)].homogeneous for link in links}

    def jacobian(self, values, link, local):
        q, rates = self._configure(values)
        axes = self.pin.LOCAL if local else self.pin.LOCAL_WORLD_ALIGNED
        return self.pin.computeFrameJacobian(self.model, self.data, q, self._link(link), axes).reshape(6, -1) @ rates
